import { invalidOption } from '../../errors/options.js';
import { vaultOf, type Vault } from '../cookies/vault.js';
import type { Hop } from '../hop.js';
import type { PageRequest } from '../transport.js';
import type { Auth } from './auth.js';
import { queryKey } from './query-key.js';

/** A session's credentials: which belong on a hop, and how to put them there. */
export interface Keyring extends Vault {
  readonly auths: readonly Auth[];
  /** Whether `auths[index]` applies to a hop. */
  covers(index: number, hop: Hop): boolean;
  /** Whether a hop still needs a first login, so that it would be signed as a stranger's. */
  awaitsLogin(hop: Hop): boolean;
  sign(hop: Hop): Hop;
  /** A request without the key that a page's link has echoed into its URL. */
  unsign(request: PageRequest): PageRequest;
  /** Takes keys that travel in the query out of a text. It is absent when there are none. */
  readonly conceal?: (text: string) => string;
  /** Tells later whether a login that the hop carries now has been lost or replaced. */
  watch(hop: Hop): () => boolean;
}

export function createKeyring(
  given: Auth | readonly Auth[] = [],
  jar: object,
  keepsCookies: boolean,
): Keyring {
  const auths = [given].flat();
  if (!keepsCookies && auths.some(({ login }) => login?.usesCookies))
    throw invalidOption('createSession', 'cookies', 'cannot be false with a login that is kept in cookies');
  const vault = vaultOf(jar);
  const keys = auths.map(({ query }) => query && queryKey(query()));
  const ticketOf = ({ login }: Auth) => login && vault.tickets.get(login.key);

  // A login's own requests rely only on logins listed before it, so that no two can wait for each other.
  function covers(index: number, { location, forRobots, forLogin = Infinity }: Hop): boolean {
    const { origins = [], login } = auths[index] ?? {};
    return origins.includes(location.origin) && (!login || (index < forLogin && !forRobots));
  }

  return {
    ...vault,
    auths,
    covers,
    awaitsLogin: (hop) => auths.some((auth, index) => auth.login && covers(index, hop) && !ticketOf(auth)),
    sign: (unsigned) =>
      auths.reduce((hop, auth, index) => {
        if (!covers(index, hop)) return hop;
        const location = keys[index]?.addTo(hop.location) ?? hop.location;
        const headers = { ...auth.headers?.(ticketOf(auth)), ...hop.headers };
        if (location === hop.location) return { ...hop, headers };
        return { ...hop, url: location.href, keylessUrl: unsigned.url, location, headers };
      }, unsigned),
    unsign: (request) =>
      keys.reduce((rest, key, index) => {
        const isHome = key && auths[index]?.origins.includes(new URL(rest.url).origin);
        return isHome ? { ...rest, url: key.removeFrom(rest.url) } : rest;
      }, request),
    ...(keys.some(Boolean) && {
      conceal: (text: string) => keys.reduce((rest, key) => key?.conceal(rest) ?? rest, text),
    }),
    watch(hop) {
      const carried = auths
        .filter(({ login }, index) => login?.usesCookies && covers(index, hop))
        .map((auth) => ({ auth, ticket: ticketOf(auth) }));
      return () => carried.some(({ auth, ticket }) => ticket !== ticketOf(auth) || ticket?.state?.refused);
    },
  };
}
