import { asyncScheduler, defer, tap, type Observable, type SchedulerLike } from 'rxjs';
import {
  circuitRules,
  createCircuit,
  type CircuitLimits,
  type CircuitState,
} from '../concurrency/circuit.js';
import { schedulerRule } from '../concurrency/time.js';
import { ScrapeError } from '../errors/scrape-error.js';
import { checkOptions } from '../options/check.js';
import { is } from '../options/rules.js';

/** Options of {@link circuitBreaker}. */
export interface CircuitBreakerOptions extends CircuitLimits {
  /** Whether an error counts as a failure. Default: every error does. */
  when?: (error: unknown) => boolean;
  /** Called with each new state. */
  onChange?: (state: CircuitState) => void;
  /** Default: `asyncScheduler`. */
  scheduler?: SchedulerLike;
}

/**
 * Stops subscribing to something that keeps failing. While the circuit is open, subscribers get `circuit-open` at once,
 * with a `retryAfterMs` that `retryWithBackoff` waits out. An attempt succeeds with its first value or its completion.
 * One call makes one circuit, which all its subscriptions share.
 *
 * ```text
 * 1st  -#           failures: 2
 * 2nd    -#         opens the circuit
 * 3rd      #        refused; the source is left alone
 * 4th         -a|   the probe after resetMs, which closes it
 * ```
 *
 * @example
 * const breaker = circuitBreaker({ failures: 3, resetMs: 10_000 });
 * alerts$.pipe(concatMap((alert) => send(alert).pipe(breaker, retryWithBackoff())));
 */
export function circuitBreaker(
  options: CircuitBreakerOptions = {},
): <T>(source: Observable<T>) => Observable<T> {
  checkOptions('circuitBreaker', options, {
    ...circuitRules,
    when: is.function,
    onChange: is.function,
    scheduler: schedulerRule,
  });
  const { when = () => true, onChange, scheduler = asyncScheduler } = options;
  const circuit = createCircuit(options, scheduler);
  circuit.changes$.subscribe(onChange);

  return (source) =>
    defer(() => {
      const report = circuit.admit();
      if (!report) {
        const retryAfterMs = circuit.waitMs();
        const message = `the circuit is open after ${circuit.streak()} failures in a row; try again in ${retryAfterMs} ms`;
        throw new ScrapeError('circuit-open', message, { retryable: true, retryAfterMs });
      }
      return source.pipe(
        tap({
          next: () => report('good'),
          complete: () => report('good'),
          error: (error: unknown) => report(when(error) ? 'bad' : 'unknown'),
          unsubscribe: () => report('unknown'),
        }),
      );
    });
}
