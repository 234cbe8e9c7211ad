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
import type { Login } from '../credentials/auth.js';
import { createLoginManager, type LoginManager } from '../credentials/login-manager.js';
import { LoginSignal } from '../credentials/login-signal.js';
import { withNotes, type PolicyResponse, type Hop, type Policy, type Send } from '../hop.js';
import { toResponse } from '../page.js';
import { isRedirect } from '../transport.js';
import type { PolicyContext } from './context.js';

/**
 * Holds a hop back, above the queue and so without a slot, until its origin is logged in. It notices a login
 * that was lost, and keeps a login's own requests from posting elsewhere.
 */
export function logins(context: PolicyContext): Policy {
  const { credentials } = context;
  // Later logins wait outermost, as their own requests may need the earlier ones.
  return (next) =>
    credentials.auths.reduce((inner: Send, { login, origins: [origin = ''] }, index): Send => {
      if (!login) return inner;
      const manager = createLoginManager(context, index, login, origin);
      return (hop) => {
        if (hop.caller.loginIndex === index) checkRecipient(hop, login);
        return credentials.covers(index, hop) ? guard(manager, login, hop, inner) : inner(hop);
      };
    }, next);
}

function guard(manager: LoginManager, login: Login, hop: Hop, next: Send): Observable<PolicyResponse> {
  const again = () => guard(manager, login, hop, next);
  const loginState = manager.current();
  if (!loginState) {
    return manager.renew().pipe(
      catchError((thrown: unknown) => {
        throw new LoginSignal(toScrapeError(thrown));
      }),
      mergeMap(again),
    );
  }

  const checkLoggedIn = (response: ScrapeResponse): void => {
    if (response.status !== 401 && !login.isLoggedOut?.(response, loginState)) {
      // A redirect may yet end at the login page.
      if (!isRedirect(response)) manager.mark(loginState, { accepted: true });
      return;
    }
    throw new LoginSignal(loggedOut(response), {
      method: hop.method,
      hadWorked: !!loginState.usage?.accepted,
      discard: () => manager.mark(loginState, { refused: true }),
    });
  };

  // A hop that is still queued when its login expires is withdrawn, which also clears the way for the renewal.
  let sent = false;
  const onSend = (): void => {
    sent = true;
    hop.notes.onSend?.();
    manager.mark(loginState);
  };
  return next(withNotes(hop, { onSend })).pipe(
    tap({
      next: (reply) => checkLoggedIn(toResponse(reply.url ?? hop.url, reply)),
      error(error: unknown) {
        if (error instanceof ScrapeError && error.response && !error.retryable) checkLoggedIn(error.response);
      },
    }),
    takeUntil(manager.whenExpired(loginState).pipe(filter(() => !sent))),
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
  const message = `refused to send a login on to ${url}: its credentials are only for ${recipients.join(' and ')}; if ${origin} is part of the site, name it in the login's options`;
  throw new ScrapeError('login-failed', message, { url });
}
