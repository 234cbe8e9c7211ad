import type { OperatorFunction } from 'rxjs';
import { checkSession, type Session } from '../http/session.js';
import type { Target } from '../http/target.js';
import { checkOptions } from '../options/check.js';
import { jsonRules, type JsonOptions } from '../read/json-options.js';
import { jsonLines } from '../read/streaming/json-lines.js';
import { checkJson } from './parsed.js';
import { streamItems, streamRules, type StreamOptions } from './streaming/stream-items.js';

/**
 * Fetches JSON Lines of any size, gzipped or not, and runs `each` on the value of each line as it arrives. With
 * `onError`, a malformed line is reported and skipped.
 *
 * ```text
 * targets  a|
 * values   -x--y--z--|    each takes three frames, and the download waits for it
 * ```
 *
 * @example
 * of(url).pipe(streamJsonLines(session, { each: pipe(validate(Event), writeTo(events)), onError: log }));
 */
export function streamJsonLines<Result = unknown>(
  session: Session,
  options: StreamOptions<unknown, Result> & JsonOptions = {},
): OperatorFunction<Target, Result> {
  checkSession('streamJsonLines', session);
  checkOptions('streamJsonLines', options, { ...streamRules, ...jsonRules });
  return streamItems(
    session,
    {
      format: 'text',
      check: checkJson,
      read: (reading) => jsonLines({ ...reading, bigIntegers: options.bigIntegers }),
    },
    options,
  );
}
