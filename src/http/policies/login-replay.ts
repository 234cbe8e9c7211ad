import { catchError, defer, identity, type Observable } from 'rxjs';
import { restate } from '../../errors/scrape-error.js';
import { LoginSignal } from '../credentials/login-signal.js';
import type { PolicyResponse, Hop, Policy } from '../hop.js';
import type { PolicyContext } from './context.js';

/** Normally a request is replayed once. More replays are for logins that work, but expire in quick succession. */
const MAX_REPLAYS = 3;

/** Sends a request again, from its first hop, when its login turns out to be lost. */
export function loginReplay({ credentials }: PolicyContext): Policy {
  if (!credentials.auths.some(({ login }) => login)) return identity;
  return (next) => {
    const send = (hop: Hop, replayed: number): Observable<PolicyResponse> =>
      defer(() => next(hop)).pipe(
        catchError((thrown: unknown) => {
          if (!(thrown instanceof LoginSignal)) throw thrown;
          const { error, refusal } = thrown;
          if (!refusal) throw error;
          if (replayed >= (refusal.hadWorked ? MAX_REPLAYS : 1))
            throw restate(
              error,
              `${error.message} even after logging in again; check that the account has access to it`,
            );
          refusal.discard();
          if (!hop.idempotent && refusal.method !== hop.method) {
            const message = `${error.message} after ${hop.method} ${hop.url} had been answered, so that request is not repeated; check whether it took effect`;
            throw restate(error, message);
          }
          return send(hop, replayed + 1);
        }),
      );
    return (hop) => send(hop, 0);
  };
}
