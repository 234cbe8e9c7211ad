import type { MonoTypeOperatorFunction } from 'rxjs';
import { backOff, backoffRules, type RetryOptions } from '../concurrency/backoff.js';
import { schedulerRule } from '../concurrency/time.js';
import { checkOptions } from '../options/check.js';
import { is } from '../options/rules.js';

/**
 * Subscribes to the source again after a failure, waiting longer each time, and never less than an error's
 * `retryAfterMs`. When the retries run out, it fails with the last error.
 *
 * ```text
 * source  --#
 * output  ------------a|    two failures, with waits of 2 and 4 frames
 * ```
 *
 * @example
 * defer(() => sendWebhook(alert)).pipe(retryWithBackoff({ retries: 5, baseMs: 500 }));
 */
export function retryWithBackoff<T>(options: RetryOptions = {}): MonoTypeOperatorFunction<T> {
  checkOptions('retryWithBackoff', options, {
    ...backoffRules,
    when: is.function,
    onRetry: is.function,
    scheduler: schedulerRule,
  });
  return backOff(options);
}
