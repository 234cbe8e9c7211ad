import { invalidOption } from '../../options/check.js';
import type { Hop } from '../hop.js';
import type { PageRequest } from '../transport.js';
import type { Auth } from './auth.js';
import { loginStoreOf, type LoginStore } from './login-state.js';
import { createPendingCount, type PendingCount } from './pending-count.js';
import { queryApiKey } from './query-api-key.js';

/** A session's credentials: which belong on a hop, and how to put them there. */
export interface Credentials extends LoginStore {
  readonly auths: readonly Auth[];
  /** The session's requests that are spending a refresh token. */
  readonly refreshes: PendingCount;
  /** Whether `auths[index]` applies to a hop. */
  covers(index: number, hop: Hop): boolean;
  /** Whether a hop still needs a first login, so that it would be sent anonymously. */
  awaitsLogin(hop: Hop): boolean;
  sign(hop: Hop): Hop;
  /** A request without the key that a page's link has echoed into its URL. */
  unsign(request: PageRequest): PageRequest;
  /** Takes keys that travel in the query out of a text. It is absent when there are none. */
  readonly redactApiKeys?: (text: string) => string;
  /** Tells later whether a login that the hop carries now has been lost or replaced. */
  watch(hop: Hop): () => boolean;
}

export function createCredentials(
  given: Auth | readonly Auth[] = [],
  jar: object,
  keepsCookies: boolean,
): Credentials {
  const auths = [given].flat();
  if (!keepsCookies && auths.some(({ login }) => login?.usesCookies))
    throw invalidOption('createSession', 'cookies', 'cannot be false with a login that is kept in cookies');
  const loginStore = loginStoreOf(jar);
  const keys = auths.map(({ query }) => query && queryApiKey(query()));
  const loginStateOf = ({ login }: Auth) => login && loginStore.loginStates.get(login.key);

  // A login's own requests rely only on logins listed before it, so that no two can wait for each other.
  function covers(index: number, { location, caller }: Hop): boolean {
    const { forRobots, loginIndex = Infinity } = caller;
    const { origins = [], login } = auths[index] ?? {};
    return origins.includes(location.origin) && (!login || (index < loginIndex && !forRobots));
  }

  return {
    ...loginStore,
    auths,
    refreshes: createPendingCount(),
    covers,
    awaitsLogin: (hop) =>
      auths.some((auth, index) => auth.login && covers(index, hop) && !loginStateOf(auth)),
    sign: (unsigned) =>
      auths.reduce((hop, auth, index) => {
        if (!covers(index, hop)) return hop;
        const location = keys[index]?.addTo(hop.location) ?? hop.location;
        const headers = { ...auth.headers?.(loginStateOf(auth)), ...hop.headers };
        if (location === hop.location) return { ...hop, headers };
        return { ...hop, url: location.href, keylessUrl: unsigned.url, location, headers };
      }, unsigned),
    unsign: (request) =>
      keys.reduce((rest, key, index) => {
        const isOwnOrigin = key && auths[index]?.origins.includes(new URL(rest.url).origin);
        return isOwnOrigin ? { ...rest, url: key.removeFrom(rest.url) } : rest;
      }, request),
    ...(keys.some(Boolean) && {
      redactApiKeys: (text: string) => keys.reduce((rest, key) => key?.redactApiKeys(rest) ?? rest, text),
    }),
    watch(hop) {
      const carried = auths
        .filter(({ login }, index) => login?.usesCookies && covers(index, hop))
        .map((auth) => ({ auth, loginState: loginStateOf(auth) }));
      return () =>
        carried.some(
          ({ auth, loginState }) => loginState !== loginStateOf(auth) || loginState?.usage?.refused,
        );
    },
  };
}
