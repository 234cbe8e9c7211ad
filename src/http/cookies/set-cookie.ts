import type { Cookie } from 'tough-cookie';
import { loadToughCookie } from '../../util/commonjs.cjs';

const tough = loadToughCookie();

/** The limit of RFC 6265bis for a name and a value together. */
const MAX_BYTES = 4096;
const PLACEHOLDER = '\uffff';
const LATEST_DATE = 8.64e15;
/** A Date header is rounded down to the second, and takes a moment to arrive. */
const NEGLIGIBLE_LAG_MS = 2000;

/** The cookie that a Set-Cookie line from `url` sets, with its domain, path and expiry, unless a browser would refuse it. */
export function readSetCookie(url: string, line: string, serverDate: string | undefined): Cookie | undefined {
  // The parser would trim the byte 0xA0 as a space, though it ends characters such as "à" in UTF-8.
  const cookie = tough.Cookie.parse(line.replaceAll('\xa0', PLACEHOLDER), { loose: true });
  const size = cookie ? cookie.key.length + cookie.value.length : 0;
  if (!cookie || size === 0 || size > MAX_BYTES) return undefined;
  for (const part of ['key', 'value'] as const) cookie[part] = cookie[part].replaceAll(PLACEHOLDER, '\xa0');
  const expiresAt = expiryOf(cookie, serverDate);
  // tough-cookie would count Max-Age afresh from every use.
  cookie.maxAge = null;
  if (expiresAt !== undefined) cookie.expires = new Date(Math.max(0, Math.min(expiresAt, LATEST_DATE)));

  // An empty jar applies the rules for domains, prefixes and Secure.
  const jar = new tough.CookieJar(new tough.MemoryCookieStore(), { allowSpecialUseDomain: true });
  const accepted = jar.setCookieSync(cookie, url, { ignoreError: true });
  if (accepted) accepted.domain = accepted.cdomain() ?? null;
  return accepted;
}

/** By our clock. Expires is by the server's, which may be wrong. */
function expiryOf({ maxAge, expires }: Cookie, serverDate: string | undefined): number | undefined {
  const now = Date.now();
  if (maxAge !== null) return now + Number(maxAge) * 1000;
  if (expires === null || expires === 'Infinity') return undefined;
  const lagMs = now - (tough.parseDate(serverDate)?.getTime() ?? now);
  return expires.getTime() + (lagMs > 0 && lagMs < NEGLIGIBLE_LAG_MS ? 0 : lagMs);
}
