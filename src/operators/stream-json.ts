import type { OperatorFunction } from 'rxjs';
import { checkSession, type Session } from '../http/session.js';
import type { Target } from '../http/target.js';
import { checkOptions } from '../options/check.js';
import { is } from '../options/rules.js';
import { jsonRules, type JsonOptions } from '../read/json-options.js';
import { jsonArray } from '../read/streaming/json-array.js';
import { parsePath } from '../util/json/path.js';
import { checkJson } from './parsed.js';
import { streamItems, streamRules, type StreamOptions } from './streaming/stream-items.js';

/** Options of {@link streamJson}. */
export interface StreamJsonOptions<Result = unknown> extends StreamOptions<unknown, Result>, JsonOptions {
  /** The path of the array, such as `data.items` or `results[0].hits`. Default: it is the whole document. */
  path?: string;
}

/**
 * Fetches JSON of any size, gzipped or not, and runs `each` on the items of one array in it as they arrive.
 *
 * ```text
 * targets  a|
 * items    -x--y--z--|    each takes three frames, and the download waits for it
 * ```
 *
 * @example
 * of(url).pipe(streamJson(session, { path: 'data.items', each: pipe(validate(Product), writeTo(products)) }));
 */
export function streamJson<Result = unknown>(
  session: Session,
  options: StreamJsonOptions<Result> = {},
): OperatorFunction<Target, Result> {
  checkSession('streamJson', session);
  checkOptions('streamJson', options, { path: is.string, ...streamRules, ...jsonRules });
  const path = parsePath(options.path ?? '');
  return streamItems(
    session,
    {
      format: 'text',
      check: checkJson,
      read: (reading) => jsonArray(path, { ...reading, bigIntegers: options.bigIntegers }),
    },
    options,
  );
}
