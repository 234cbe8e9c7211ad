import { defer, identity, tap, timeout } from 'rxjs';
import { ScrapeError, toScrapeError } from '../../errors/scrape-error.js';
import { mediaTypeOf } from '../../markup/decode.js';
import type { Context } from '../context.js';
import { LONGEST_TIMER_MS } from '../../stream/time.js';
import { isUnwanted, timedOut, tooLarge } from '../failures.js';
import type { Answer, Policy } from '../hop.js';

/** Holds any transport to the total deadline, the size cap and the wanted media types. */
export function limits({ timeout: { totalMs }, scheduler }: Context): Policy {
  return (next) => (hop) => {
    const { url } = hop;
    const expire = (): never => {
      throw timedOut(url, 'total', totalMs);
    };
    let answered = false;
    return defer(() => next(hop)).pipe(
      totalMs > LONGEST_TIMER_MS ? identity : timeout({ first: totalMs, scheduler, with: expire }),
      tap<Answer>({
        next(answer) {
          answered = true;
          if (isUnwanted(hop, answer)) {
            const message = `${url} is ${mediaTypeOf(answer.headers['content-type'])}, which was not asked for`;
            throw new ScrapeError('wrong-content-type', message, { url });
          }
          if (!hop.streamed && answer.body.length > hop.maxBodyBytes) throw tooLarge(hop);
        },
        complete() {
          if (!answered)
            throw new ScrapeError('unexpected', `the transport ended without a reply to ${url}`, { url });
        },
        error(thrown: unknown) {
          throw toScrapeError(thrown, url);
        },
      }),
    );
  };
}
