import { Subject, type Observable, type SchedulerLike } from 'rxjs';
import type { Rules } from '../options/check.js';
import { is } from '../options/rules.js';

/** `closed` lets everything through, `open` nothing, and `half-open` a single probe. */
export type CircuitState = 'closed' | 'open' | 'half-open';

/** When a circuit opens, and for how long. */
export interface CircuitLimits {
  /** Failures in a row that open it. Default: 5. */
  failures?: number;
  /** How long it stays open before a probe. Default: 30,000. */
  resetMs?: number;
}

export const circuitRules: Rules<CircuitLimits> = { failures: is.positiveCount, resetMs: is.duration };

/** Says how an attempt went. Only the first verdict counts, and `unknown` tells nothing about health. */
export type Report = (verdict: 'good' | 'bad' | 'unknown') => void;

/** The state machine behind `circuitBreaker` and the session's breaker. It sets no timers. */
export interface Circuit {
  readonly changes$: Observable<CircuitState>;
  state(): CircuitState;
  /** Failures since the last success. */
  streak(): number;
  failedProbes(): number;
  /** The time until a probe may go. */
  waitMs(): number;
  /** Leave for one attempt, or nothing while the circuit is open or a probe is out. */
  admit(): Report | undefined;
}

export function createCircuit(
  { failures = 5, resetMs = 30_000 }: CircuitLimits,
  scheduler: SchedulerLike,
): Circuit {
  const changes$ = new Subject<CircuitState>();
  let state: CircuitState = 'closed';
  let streak = 0;
  let probeAt = 0;
  let generation = 0;

  function enter(next: CircuitState): void {
    state = next;
    generation++;
    changes$.next(next);
  }

  function record(verdict: Parameters<Report>[0]): void {
    const isProbe = state === 'half-open';
    if (verdict === 'good') {
      streak = 0;
      if (isProbe) enter('closed');
    } else if (verdict === 'bad' && ++streak >= failures) {
      probeAt = scheduler.now() + resetMs;
      enter('open');
    } else if (isProbe) {
      // The probe told nothing, so the next attempt takes its place.
      enter('open');
    }
  }

  return {
    changes$,
    state: () => state,
    streak: () => streak,
    failedProbes: () => Math.max(0, streak - failures),
    waitMs: () => Math.max(0, probeAt - scheduler.now()),
    admit() {
      if (state === 'half-open' || (state === 'open' && scheduler.now() < probeAt)) return undefined;
      if (state === 'open') enter('half-open');
      let admittedIn: number | undefined = generation;
      return (verdict) => {
        // An attempt from before the last change says nothing about now.
        const counts = admittedIn === generation;
        admittedIn = undefined;
        if (counts) record(verdict);
      };
    },
  };
}
