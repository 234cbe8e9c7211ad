import {
  catchError,
  concatWith,
  defer,
  EMPTY,
  filter,
  mergeMap,
  takeUntil,
  tap,
  type Observable,
} from 'rxjs';
import { ScrapeError, toScrapeError, type ScrapeResponse } from '../../errors/scrape-error.js';
import type { Context } from '../context.js';
import { createAccount, type Account } from '../credentials/account.js';
import type { Login } from '../credentials/auth.js';
import { Interruption } from '../credentials/interruption.js';
import type { Answer, Hop, Policy, Send } from '../hop.js';
import { toResponse } from '../page.js';
import { isRedirect } from '../transport.js';

/**
 * Holds a hop back, above the queue and so without a slot, until its origin is logged in. It notices a login
 * that was lost, and keeps a login's own requests from posting elsewhere.
 */
export function logins(context: Context): Policy {
  const { keyring } = context;
  // Later logins wait outermost, as their own requests may need the earlier ones.
  return (next) =>
    keyring.auths.reduce((inner: Send, { login, origins: [origin = ''] }, index): Send => {
      if (!login) return inner;
      const account = createAccount(context, index, login, origin);
      return (hop) => {
        if (hop.forLogin === index) checkRecipient(hop, login);
        return keyring.covers(index, hop) ? guard(account, login, hop, inner) : inner(hop);
      };
    }, next);
}

function guard(account: Account, login: Login, hop: Hop, next: Send): Observable<Answer> {
  const again = () => guard(account, login, hop, next);
  const ticket = account.current();
  if (!ticket) {
    return account.renew().pipe(
      catchError((thrown: unknown) => {
        throw new Interruption(toScrapeError(thrown));
      }),
      mergeMap(again),
    );
  }

  const judge = (response: ScrapeResponse): void => {
    if (response.status !== 401 && !login.isLoggedOut?.(response, ticket)) {
      // A redirect may yet end at the login page.
      if (!isRedirect(response)) account.mark(ticket, { accepted: true });
      return;
    }
    throw new Interruption(loggedOut(response), {
      method: hop.method,
      hadWorked: !!ticket.state?.accepted,
      discard: () => account.mark(ticket, { refused: true }),
    });
  };

  // A hop that is still queued when its ticket lapses is taken back, which also clears the way for the renewal.
  let sent = false;
  const onSend = (): void => {
    sent = true;
    hop.onSend?.();
    account.mark(ticket);
  };
  return next({ ...hop, onSend }).pipe(
    tap({
      next: (answer) => judge(toResponse(answer.url ?? hop.url, answer)),
      error(error: unknown) {
        if (error instanceof ScrapeError && error.response && !error.retryable) judge(error.response);
      },
    }),
    takeUntil(account.lapse(ticket).pipe(filter(() => !sent))),
    concatWith(defer(() => (sent ? EMPTY : again()))),
  );
}

function loggedOut(response: ScrapeResponse): ScrapeError {
  const { url, status } = response;
  const what = status === 401 ? 'answered 401' : 'asks for a login';
  return new ScrapeError('login-failed', `${url} ${what}`, { url, response });
}

function checkRecipient({ url, location: { origin }, body }: Hop, { recipients }: Login): void {
  if (!body || recipients.includes(origin)) return;
  const message = `refused to send a login on to ${url}: its credentials are for ${recipients.join(' and ')} alone; if ${origin} is part of the site, name it in the login's options`;
  throw new ScrapeError('login-failed', message, { url });
}
