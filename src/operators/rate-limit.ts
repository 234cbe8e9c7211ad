import { of, type MonoTypeOperatorFunction, type SchedulerLike } from 'rxjs';
import { mergeLimited } from '../concurrency/merge-limited.js';
import { schedulerRule } from '../concurrency/time.js';
import { checkOptions } from '../options/check.js';
import { is } from '../options/rules.js';

/** Options of {@link rateLimit}. */
export interface RateLimitOptions<T> {
  /** The minimum time between two values. */
  intervalMs: number;
  /** Limits each key separately, so one key's backlog does not delay the others. Default: one limit for all values. */
  key?: (value: T) => string;
  /** Default: `asyncScheduler`. */
  scheduler?: SchedulerLike;
}

/**
 * Spaces values out in time. Unlike `throttleTime` it drops none: they wait their turn, in memory.
 *
 * ```text
 * source  abc------d|
 * output  a--b--c--d|    intervalMs: 3
 * ```
 *
 * @example
 * alerts$.pipe(rateLimit({ intervalMs: 1000, key: (alert) => alert.channel }));
 */
export function rateLimit<T>(options: RateLimitOptions<T>): MonoTypeOperatorFunction<T> {
  checkOptions('rateLimit', options, {
    intervalMs: is.required(is.duration),
    key: is.function,
    scheduler: schedulerRule,
  });
  return mergeLimited((value) => of(value), options);
}
