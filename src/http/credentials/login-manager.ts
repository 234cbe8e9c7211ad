import { defer, filter, map, merge, share, Subject, take, tap, throwError, type Observable } from 'rxjs';
import { backOff } from '../../concurrency/backoff.js';
import { sleep } from '../../concurrency/time.js';
import { ScrapeError, toScrapeError } from '../../errors/scrape-error.js';
import { failureOf } from '../events.js';
import type { PolicyContext } from '../policies/context.js';
import { CredentialsRejected, type Login, type Renewal } from './auth.js';
import type { LoginState } from './login-state.js';
import { createPendingCount } from './pending-count.js';

/** Credentials that worked before are retried once, as the site may have had a fault. Others are never retried. */
const RETRY_AFTER_REJECTION = { count: 1, afterMs: 15 * 60_000 };

/** One login of one session. */
export interface LoginManager {
  /** The login state, unless it has to be renewed first. */
  current(): LoginState | undefined;
  /** Joins the renewal that is under way, or starts one. */
  renew(): Observable<unknown>;
  /** Emits when a login has to be renewed. */
  whenExpired(loginState: LoginState): Observable<unknown>;
  /** Records that a request used a login, and the outcome. */
  mark(loginState: LoginState, usage?: LoginState['usage']): void;
}

export function createLoginManager(
  context: PolicyContext,
  index: number,
  login: Login,
  origin: string,
): LoginManager {
  const { credentials, scheduler, retry, emit } = context;
  const { loginStates, renewals } = credentials;
  const { key } = login;
  const changes = new Subject<void>();
  let retriesLeft = 0;
  let lockedOut: { error: ScrapeError; until: number } | undefined;

  // Every login serves at least one request, so even the shortest-lived cannot keep a queue from moving.
  const isDue = ({ usage, renewAt = Infinity }: LoginState): boolean =>
    !!usage && (!!usage.refused || scheduler.now() >= renewAt);

  function logIn(): Observable<LoginState> {
    const previous = loginStates.get(key);
    const startedAt = scheduler.now();
    const clearRenewal = (): void => {
      if (renewals.get(key) === renewal) renewals.delete(key);
    };
    const refreshes = createPendingCount();
    const hooks: Renewal = {
      runToEnd: (request$) => refreshes.track(credentials.refreshes.track(request$)),
      keepRefreshToken: (refreshToken) => loginStates.set(key, { refreshToken, renewAt: 0, usage: {} }),
    };
    const renewal: Observable<LoginState> = defer(() =>
      login.run(context.sessionFor(index) as never, previous, hooks),
    ).pipe(
      take(1),
      backOff({
        ...(retry || { retries: 0 }),
        scheduler,
        when: (error) => error instanceof ScrapeError && error.retryable && error.code !== 'circuit-open',
        onRetry({ error, retry: attempt, delayMs }) {
          const failure = toScrapeError(error);
          emit({ type: 'retry', url: failure.url ?? origin, attempt, delayMs, ...failureOf(failure) });
        },
      }),
      tap({
        next(loginState) {
          loginStates.set(key, loginState);
          retriesLeft = RETRY_AFTER_REJECTION.count;
          clearRenewal();
          const reason = !previous ? 'first' : previous.usage?.refused ? 'refused' : 'due';
          emit({ type: 'login', origin, reason, durationMs: scheduler.now() - startedAt });
        },
        error(error: unknown) {
          clearRenewal();
          if (!(error instanceof CredentialsRejected)) return;
          lockedOut = {
            error,
            until: retriesLeft-- > 0 ? scheduler.now() + RETRY_AFTER_REJECTION.afterMs : Infinity,
          };
        },
        unsubscribe: clearRenewal,
      }),
      share({ resetOnRefCountZero: () => refreshes.none$ }),
    );
    renewals.set(key, renewal);
    return renewal;
  }

  return {
    current() {
      const loginState = loginStates.get(key);
      return loginState && !isDue(loginState) ? loginState : undefined;
    },
    renew() {
      const { error, until = -Infinity } = lockedOut ?? {};
      return scheduler.now() < until ? throwError(() => error) : (renewals.get(key) ?? logIn());
    },
    whenExpired(loginState) {
      const time$ = sleep(Math.max(0, (loginState.renewAt ?? Infinity) - scheduler.now()), scheduler);
      // A timer may fire a millisecond before the clock agrees.
      return merge(
        changes.pipe(map(() => isDue(loginState))),
        time$.pipe(map(() => !!loginState.usage)),
      ).pipe(filter(Boolean));
    },
    mark(loginState, usage) {
      const isChange = !loginState.usage || usage?.refused;
      loginState.usage = { ...loginState.usage, ...usage };
      if (isChange && isDue(loginState)) changes.next();
    },
  };
}
