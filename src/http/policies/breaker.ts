import {
  concatWith,
  defer,
  EMPTY,
  filter,
  identity,
  mergeMap,
  NEVER,
  race,
  take,
  takeUntil,
  tap,
  type Observable,
} from 'rxjs';
import { ScrapeError, toScrapeError } from '../../errors/scrape-error.js';
import { createCircuit, type Circuit, type Report } from '../../stream/circuit.js';
import { createStateTable } from '../../stream/state-table.js';
import { sleep } from '../../stream/time.js';
import type { Context } from '../context.js';
import type { Answer, Hop, Policy, Send } from '../hop.js';

/** After this many failed probes a host counts as dead, and its queue fails instead of waiting. */
const PROBES = 3;

interface Host {
  circuit: Circuit;
  last?: { url: string; error: ScrapeError };
}

/** Holds back a failing host's requests until a probe gets through, so that an outage does not use up their retries. */
export function breaker({ breaker: limits, scheduler, emit }: Context): Policy {
  if (!limits) return identity;
  const hosts = createStateTable<Host>(
    (host) => {
      const circuit = createCircuit(limits, scheduler);
      circuit.changes$.subscribe((state) => emit({ type: 'circuit', host, state }));
      return { circuit };
    },
    ({ circuit }) => circuit.streak() > 0,
  );

  function guard(host: Host, hop: Hop, next: Send): Observable<Answer> {
    const { circuit } = host;
    const again = () => guard(host, hop, next);
    const report = circuit.admit();
    if (!report) {
      if (circuit.failedProbes() >= PROBES) throw circuitOpen(host, hop);
      const probeTime$ = circuit.state() === 'open' ? sleep(circuit.waitMs(), scheduler) : NEVER;
      return race(circuit.changes$, probeTime$).pipe(take(1), mergeMap(again));
    }

    // A request that is still queued when the circuit opens is taken back, and waits here.
    let sent = false;
    const opened$ = circuit.changes$.pipe(filter((state) => state === 'open' && !sent));
    const onSend = (): void => {
      sent = true;
      hop.onSend?.();
    };
    return next({ ...hop, onSend }).pipe(
      tap({
        next: () => report('good'),
        error: (error: unknown) => report(judge(host, hop, toScrapeError(error))),
        unsubscribe: () => report('unknown'),
      }),
      takeUntil(opened$),
      concatWith(defer(() => (sent ? EMPTY : again()))),
    );
  }

  return (next) => (hop) =>
    hop.location.host ? hosts.use(hop.location.host, (host) => guard(host, hop, next)) : next(hop);
}

/** What a failure says about the host, as opposed to the one URL. */
function judge(host: Host, { url, attempt }: Hop, error: ScrapeError): Parameters<Report>[0] {
  const { code, status, retryable, retryAfterMs } = error;
  if (status === undefined ? !retryable || code === 'rate-limited' : retryAfterMs !== undefined)
    return 'unknown';
  if (status !== undefined && status < 500) return 'good';
  // Retries of a broken page are no news, and nor is the same URL failing twice running.
  const isOldNews =
    attempt > 1 && host.circuit.state() === 'closed' && (status === 500 || url === host.last?.url);
  if (isOldNews) return 'unknown';
  host.last = { url, error };
  return 'bad';
}

function circuitOpen({ circuit, last }: Host, { url, location }: Hop): ScrapeError {
  const retryAfterMs = circuit.waitMs();
  const message = `gave up on ${url}: ${location.host} failed ${circuit.streak()} times in a row and is left alone for ${retryAfterMs} ms. Its last failure: ${last?.error.message ?? ''}`;
  return new ScrapeError('circuit-open', message, { url, retryable: true, retryAfterMs, cause: last?.error });
}
