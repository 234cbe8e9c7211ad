import { defer, retry as again, tap, throwError, type Observable } from 'rxjs';
import { ScrapeError } from '../../errors/scrape-error.js';
import { createFairQueue, createLane, type Lane } from '../../stream/fair-queue.js';
import { DEFAULT_MAX_WAIT_MS } from '../../stream/retry-with-backoff.js';
import { createStateTable } from '../../stream/state-table.js';
import type { Context } from '../context.js';
import type { Happening } from '../events.js';
import { NotYet, type Gate } from '../gate.js';
import type { Answer, Hop, Policy } from '../hop.js';

/** A slow-down doubles the interval. After a few good answers, each further one takes some of it back. */
const SLOW_DOWN = {
  firstMs: 50,
  blockedMs: 1000,
  mostMs: 30_000,
  steadyAnswers: 2,
  recovery: 0.7,
  negligibleMs: 10,
};

interface Host {
  readonly name: string;
  readonly lane: Lane;
  readonly ownMs: number;
  crawlDelayMs: number;
  penaltyMs: number;
  slowDowns: number;
  goodAnswers: number;
  /** Set by a Retry-After that is too long to wait for. */
  refusedUntil: number;
}

type Reason = Extract<Happening, { type: 'throttle' }>['reason'];

/** Gives each request its turn: within the caps, at the host's interval, and fairly between hosts. */
export function pacing({ concurrency, limitsFor, retry, scheduler, emit }: Context): Policy {
  const longestWaitMs = (retry ? retry.maxMs : undefined) ?? DEFAULT_MAX_WAIT_MS;
  const queue = createFairQueue(concurrency, scheduler);
  const hosts = createStateTable(
    (key): Host => {
      const url = new URL(key);
      const { concurrency: cap, intervalMs } = limitsFor(url);
      const lane = createLane(cap, intervalMs);
      return {
        name: url.host,
        lane,
        ownMs: intervalMs,
        crawlDelayMs: 0,
        penaltyMs: 0,
        slowDowns: 0,
        goodAnswers: 0,
        refusedUntil: -Infinity,
      };
    },
    (host) => host.penaltyMs > 0 || Math.max(host.lane.notBefore, host.refusedUntil) > scheduler.now(),
  );

  function repace(host: Host, reason?: Reason, pauseMs = 0): void {
    const intervalMs = Math.max(host.ownMs, host.crawlDelayMs, Math.round(host.penaltyMs));
    host.lane.intervalMs = intervalMs;
    if (pauseMs > longestWaitMs) host.refusedUntil = scheduler.now() + pauseMs;
    else if (pauseMs > 0) host.lane.notBefore = Math.max(host.lane.notBefore, scheduler.now() + pauseMs);
    if (reason) emit({ type: 'throttle', host: host.name, reason, intervalMs, pauseMs });
  }

  // Requests that were in flight together fail together, and slow the host down once.
  function pushBack(host: Host, { code, status, retryAfterMs }: ScrapeError, isNews: boolean): void {
    if (code !== 'blocked' && status !== 429 && status !== 503) return;
    if (isNews) {
      const leastMs = code === 'blocked' ? SLOW_DOWN.blockedMs : SLOW_DOWN.firstMs;
      host.penaltyMs = Math.min(Math.max(host.lane.intervalMs * 2, leastMs), SLOW_DOWN.mostMs, longestWaitMs);
      host.slowDowns++;
      host.goodAnswers = 0;
    }
    const reason = retryAfterMs ? 'retry-after' : code === 'blocked' ? 'blocked' : 'overloaded';
    repace(host, isNews ? reason : undefined, retryAfterMs ?? (isNews ? host.penaltyMs : 0));
  }

  function recover(host: Host): void {
    if (host.penaltyMs === 0 || ++host.goodAnswers <= SLOW_DOWN.steadyAnswers) return;
    host.penaltyMs *= SLOW_DOWN.recovery;
    if (host.penaltyMs < Math.max(SLOW_DOWN.negligibleMs, host.ownMs, host.crawlDelayMs)) host.penaltyMs = 0;
    repace(host, host.penaltyMs === 0 ? 'recovered' : undefined);
  }

  // The server sees a request only once its connection stands, so the interval counts from then.
  function keepInterval({ lane }: Host): void {
    if (lane.intervalMs > 0) lane.notBefore = Math.max(lane.notBefore, scheduler.now() + lane.intervalMs);
  }

  function checkWelcome(host: Host, { url }: Hop): void {
    const retryAfterMs = host.refusedUntil - scheduler.now();
    if (retryAfterMs <= 0) return;
    const message = `${url} was not requested: by Retry-After, ${host.name} wants to be left alone for ${retryAfterMs} ms more`;
    throw new ScrapeError('rate-limited', message, { url, retryable: true, retryAfterMs });
  }

  function runGated({ lane }: Host, hop: Hop, gate: Gate, turn$: Observable<Answer>): Observable<Answer> {
    const gated$ = defer(() => {
      const { url, location, forRobots = false, isProbe = false } = hop;
      const turn = { url, host: hostKey(location), intervalMs: lane.intervalMs, longestWaitMs };
      try {
        return gate({ ...turn, isAwaited: forRobots || isProbe }, turn$);
      } catch (thrown) {
        // Nothing was sent, so the host's turn is still to be had.
        lane.notBefore = scheduler.now();
        throw thrown;
      }
    });
    const delay = (error: unknown) => (error instanceof NotYet ? error.until$ : throwError(() => error));
    return queue.run(lane, gated$).pipe(again({ delay }));
  }

  return (next) => (hop) =>
    hosts.use(hostKey(hop.location), (host) => {
      checkWelcome(host, hop);
      const { crawlDelayMs = host.crawlDelayMs } = hop;
      if (crawlDelayMs !== host.crawlDelayMs) {
        host.crawlDelayMs = crawlDelayMs;
        repace(host, 'crawl-delay');
      }
      const queuedAt = scheduler.now();
      const turn$ = defer(() => {
        hop.onSend?.();
        checkWelcome(host, hop);
        const { slowDowns } = host;
        return next({ ...hop, queuedAt, onWrite: () => keepInterval(host) }).pipe(
          tap({
            next: () => slowDowns === host.slowDowns && recover(host),
            error: (error: unknown) =>
              error instanceof ScrapeError && pushBack(host, error, slowDowns === host.slowDowns),
          }),
        );
      });
      return hop.gate ? runGated(host, hop, hop.gate, turn$) : queue.run(host.lane, turn$);
    });
}

/** A host is a name and a port. HTTP and HTTPS on their usual ports are one host. */
export const hostKey = ({ protocol, host }: URL): string =>
  `${protocol === 'http:' ? 'https:' : protocol}//${host}`;
