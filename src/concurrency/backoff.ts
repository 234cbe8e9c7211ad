import { asyncScheduler, retry, type MonoTypeOperatorFunction, type SchedulerLike } from 'rxjs';
import { restate, ScrapeError } from '../errors/scrape-error.js';
import type { Rules } from '../options/check.js';
import { is } from '../options/rules.js';
import { sleep } from './time.js';

/** How often to try again, and how long to wait. */
export interface Backoff {
  /** Attempts after the first. Default: 3. */
  retries?: number;
  /** The nominal wait before the first retry; it doubles with each one. Default: 1000. */
  baseMs?: number;
  /** The longest wait. If a server asks for a longer one, there is no retry. Default: 60,000. */
  maxMs?: number;
  /** The source of jitter: 0 gives half of the nominal wait, and 1 gives all of it. Default: `Math.random`. */
  random?: () => number;
}

/** Options of {@link retryWithBackoff}. */
export interface RetryOptions extends Backoff {
  /** Whether to retry an error. Default: a `ScrapeError` if it is `retryable`, and any other error. */
  when?: (error: unknown) => boolean;
  /** Called as each wait begins. `retry` counts from 1. */
  onRetry?: (retrying: { error: unknown; retry: number; delayMs: number }) => void;
  /** Default: `asyncScheduler`. */
  scheduler?: SchedulerLike;
}

export const backoffRules: Rules<Backoff> = {
  retries: is.count,
  baseMs: is.duration,
  maxMs: is.duration,
  random: is.function,
};
export const DEFAULT_MAX_WAIT_MS = 60_000;

const isTransient = (error: unknown): boolean => !(error instanceof ScrapeError) || error.retryable;

/** {@link retryWithBackoff} for options that are already checked. */
export function backOff<T>(options: RetryOptions): MonoTypeOperatorFunction<T> {
  const { retries = 3, baseMs = 1000, maxMs = DEFAULT_MAX_WAIT_MS, random = Math.random } = options;
  const { when = isTransient, onRetry, scheduler = asyncScheduler } = options;
  return retry({
    count: retries,
    delay(error: unknown, retry) {
      if (!when(error)) throw error;
      const nominalMs = Math.min(baseMs * 2 ** Math.min(retry - 1, 64), maxMs);
      const delayMs = Math.max(Math.ceil((nominalMs * (1 + random())) / 2), askedWait(error, maxMs));
      onRetry?.({ error, retry, delayMs });
      return sleep(delayMs, scheduler);
    },
  });
}

function askedWait(error: unknown, maxMs: number): number {
  if (!(error instanceof ScrapeError) || error.retryAfterMs === undefined) return 0;
  if (error.retryAfterMs <= maxMs) return error.retryAfterMs;
  throw restate(
    error,
    `${error.message}; not retried, as a wait of ${error.retryAfterMs} ms is more than maxMs (${maxMs})`,
  );
}
