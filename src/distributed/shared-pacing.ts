import { randomUUID } from 'node:crypto';
import { asyncScheduler, defer, mergeMap, tap, type Observable } from 'rxjs';
import { sleep } from '../concurrency/time.js';
import { ScrapeError } from '../errors/scrape-error.js';
import { RequeueSignal, type AdmissionHook, type AdmissionRequest } from '../http/admission.js';
import type { Connection } from './connection.js';
import { defineScript } from './script.js';

/**
 * A request reaches its site some time after it has won its turn, and the next may be quicker. So the interval
 * counts from the answer, or from this long after the turn if the answer is slower.
 */
const SLACK_MS = 250;

/** A wait up to this long is sat out once. For any other, the request gives up its slots. */
const SHORT_WAIT_MS = 300;

// Both keys simply expire, so Redis's clock is the only one. "enter" returns the least time to wait.
const LUA = `
local step, host, token, ms = ARGV[1], ARGV[2], ARGV[3], tonumber(ARGV[4])
local call, turn, pause = redis.call, KEYS[1] .. 'turn:' .. host, KEYS[1] .. 'pause:' .. host

if step == 'enter' then
  local wait = call('PTTL', pause)
  if wait > 0 then return wait end
  wait = call('PTTL', turn)
  if wait >= 0 then return math.max(1, ms > 0 and math.min(wait, ms) or wait) end
  if ms > 0 then call('SET', turn, token, 'PX', ms + ${SLACK_MS}) end
elseif step == 'leave' then
  if call('GET', turn) == token and call('PTTL', turn) > ms then call('PEXPIRE', turn, ms) end
elseif call('PTTL', pause) < ms then
  call('SET', pause, '', 'PX', ARGV[4])
end
return 0
`;

/** Holds every worker to a host's interval, and to a Retry-After that any of them has had. */
export function sharedPacing(
  connection: Connection,
  prefix: string,
  fail: (error: unknown) => void,
): AdmissionHook {
  const script = defineScript<number>(connection.client, prefix, 'rxscrapePacing', LUA);

  return <T>(attempt: AdmissionRequest, send$: Observable<T>) => {
    const { host, intervalMs } = attempt;
    const token = intervalMs > 0 ? randomUUID() : '';
    // Trouble with Redis ends the crawl, before it can be taken for a failure of the page.
    const run = (step: 'enter' | 'leave' | 'pause', ms: number): Promise<number> =>
      connection
        .use(() => script(step, host, token, Math.ceil(Math.min(ms, 2 ** 40))))
        .catch((error: unknown) => {
          fail(error);
          return Infinity;
        });

    const sent$ = send$.pipe(
      tap({
        error(error: unknown) {
          const { status, retryAfterMs }: Partial<ScrapeError> = error instanceof ScrapeError ? error : {};
          if (retryAfterMs && (status === 429 || status === 503)) void run('pause', retryAfterMs);
        },
        finalize: () => void (token && run('leave', intervalMs)),
      }),
    );

    const enter = (maxWaitMs: number): Observable<T> =>
      defer(() => run('enter', intervalMs)).pipe(
        mergeMap((waitMs) => {
          if (waitMs === 0) return sent$;
          const wait$ = sleep(waitMs + 1, asyncScheduler);
          if (waitMs <= maxWaitMs) return wait$.pipe(mergeMap(() => enter(0)));
          throw waitMs > Math.max(attempt.longestWaitMs, intervalMs)
            ? pausedError(attempt, waitMs)
            : new RequeueSignal(wait$);
        }),
      );
    return enter(SHORT_WAIT_MS);
  };
}

function pausedError({ url }: AdmissionRequest, retryAfterMs: number): ScrapeError {
  const message = `${url} was not requested: its host sent Retry-After to some worker; try again in ${retryAfterMs} ms`;
  return new ScrapeError('rate-limited', message, { url, retryable: true, retryAfterMs });
}
