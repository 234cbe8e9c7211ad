import { defer, filter, map, merge, share, Subject, take, tap, throwError, type Observable } from 'rxjs';
import { ScrapeError, toScrapeError } from '../../errors/scrape-error.js';
import { backOff } from '../../stream/retry-with-backoff.js';
import { sleep } from '../../stream/time.js';
import type { Context } from '../context.js';
import type { Ticket } from '../cookies/vault.js';
import { failureOf } from '../events.js';
import { Rejection, type Login } from './auth.js';

/** Credentials that have worked may have met a bad moment of the site. Others are never tried again. */
const SECOND_CHANCES = { count: 1, afterMs: 15 * 60_000 };

/** One login of one session. */
export interface Account {
  /** The ticket, unless it has to be renewed first. */
  current(): Ticket | undefined;
  /** Joins the renewal that is under way, or starts one. */
  renew(): Observable<unknown>;
  /** Emits when a ticket has to be renewed. */
  lapse(ticket: Ticket): Observable<unknown>;
  /** Notes that a request has carried a ticket, and what came of it. */
  mark(ticket: Ticket, news?: Ticket['state']): void;
}

export function createAccount(context: Context, index: number, login: Login, origin: string): Account {
  const { keyring, scheduler, retry, emit } = context;
  const { tickets, renewals } = keyring;
  const { key } = login;
  const changes = new Subject<void>();
  let chances = 0;
  let barred: { error: ScrapeError; until: number } | undefined;

  // Every ticket serves at least one request, so even the shortest-lived cannot keep a queue from moving.
  const isDue = ({ state, renewAt = Infinity }: Ticket): boolean =>
    !!state && (!!state.refused || scheduler.now() >= renewAt);

  function logIn(): Observable<Ticket> {
    const previous = tickets.get(key);
    const startedAt = scheduler.now();
    const land = (): void => {
      if (renewals.get(key) === renewal) renewals.delete(key);
    };
    const renewal: Observable<Ticket> = defer(() =>
      login.run(context.sessionFor(index) as never, previous),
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
        next(ticket) {
          tickets.set(key, ticket);
          chances = SECOND_CHANCES.count;
          land();
          const reason = !previous ? 'first' : previous.state?.refused ? 'refused' : 'due';
          emit({ type: 'login', origin, reason, durationMs: scheduler.now() - startedAt });
        },
        error(error: unknown) {
          land();
          if (!(error instanceof Rejection)) return;
          barred = { error, until: chances-- > 0 ? scheduler.now() + SECOND_CHANCES.afterMs : Infinity };
        },
        unsubscribe: land,
      }),
      share(),
    );
    renewals.set(key, renewal);
    return renewal;
  }

  return {
    current() {
      const ticket = tickets.get(key);
      return ticket && !isDue(ticket) ? ticket : undefined;
    },
    renew() {
      const { error, until = -Infinity } = barred ?? {};
      return scheduler.now() < until ? throwError(() => error) : (renewals.get(key) ?? logIn());
    },
    lapse(ticket) {
      const time$ = sleep(Math.max(0, (ticket.renewAt ?? Infinity) - scheduler.now()), scheduler);
      // A timer may fire a millisecond before the clock agrees.
      return merge(changes.pipe(map(() => isDue(ticket))), time$.pipe(map(() => !!ticket.state))).pipe(
        filter(Boolean),
      );
    },
    mark(ticket, news) {
      const isChange = !ticket.state || news?.refused;
      ticket.state = { ...ticket.state, ...news };
      if (isChange && isDue(ticket)) changes.next();
    },
  };
}
