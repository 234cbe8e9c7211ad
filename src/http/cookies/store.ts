import type { Cookie } from 'tough-cookie';
import { loadToughCookie } from '../../util/commonjs.cjs';
import { memoize } from '../../util/memoize.js';
import { hostOf } from './cookie.js';

const { cookieCompare, domainMatch, getPublicSuffix, pathMatch } = loadToughCookie();

/** Chromium's limit for one registrable domain with its subdomains, and how many it keeps past that. */
const MAX_PER_SITE = 180;
const KEPT_PER_SITE = 150;

interface Entry {
  readonly cookie: Cookie;
  /** With its escapes decoded, so that `/Tea Shop` and `/Tea%20Shop` are one path. */
  readonly path: string;
  lastUse: number;
}

/** Cookies by site. tough-cookie's own store has no limit, and never matches a path that has an escape. */
export function createCookieStore() {
  const sites = new Map<string, Map<string, Entry>>();
  let uses = 0;

  function remove(cookie: Cookie): void {
    const site = siteOf(cookie.domain ?? '');
    const entries = sites.get(site);
    if (entries?.delete(keyOf(cookie)) && entries.size === 0) sites.delete(site);
  }

  return {
    remove,
    clear: (): void => sites.clear(),
    all: (): Cookie[] =>
      [...sites.values()]
        .flatMap((entries) => [...entries.values()].map(({ cookie }) => cookie))
        .filter(isAlive)
        .sort((a, b) => a.creationIndex - b.creationIndex),

    /** Adds or replaces a cookie. One that has expired removes the old one. */
    put(cookie: Cookie): void {
      const site = siteOf(cookie.domain ?? '');
      const entries = sites.get(site) ?? new Map<string, Entry>();
      const key = keyOf(cookie);
      const old = entries.get(key)?.cookie;
      // It keeps its place in the header unless its value changes.
      if (old?.value === cookie.value)
        Object.assign(cookie, { creation: old.creation, creationIndex: old.creationIndex });
      sites.set(site, entries.set(key, { cookie, path: decodePath(cookie.path ?? '/'), lastUse: ++uses }));
      if (!isAlive(cookie)) remove(cookie);
    },

    /** Removes the least recently used cookies of a site that has too many. Those that look like a login go last. */
    evict(domain: string): void {
      const entries = sites.get(siteOf(domain));
      if (!entries || entries.size <= MAX_PER_SITE) return;
      const rank = ({ cookie }: Entry) =>
        isAlive(cookie) ? Number(cookie.secure) + Number(cookie.httpOnly) : -1;
      const sorted = [...entries.values()].sort((a, b) => rank(a) - rank(b) || a.lastUse - b.lastUse);
      for (const { cookie } of sorted.slice(0, -KEPT_PER_SITE)) remove(cookie);
    },

    /** The cookies to send to a URL, in the order of the Cookie header. */
    find(href: string): Cookie[] {
      if (sites.size === 0) return [];
      const url = new URL(href);
      const host = hostOf(url.hostname) ?? '';
      const path = decodePath(url.pathname || '/');
      const isSecure =
        /^(?:https|wss):/.test(url.protocol) || /^(?:127(?:\.\d+){3}|::1)$|(?:^|\.)localhost\.?$/.test(host);
      const found = [...(sites.get(siteOf(host))?.values() ?? [])].filter(
        ({ cookie, path: own }) =>
          pathMatch(path, own) &&
          (cookie.domain === host || (!cookie.hostOnly && domainMatch(host, cookie.domain, false))) &&
          (isSecure || !cookie.secure) &&
          isAlive(cookie),
      );
      uses++;
      for (const entry of found) entry.lastUse = uses;
      return found.map(({ cookie }) => cookie).sort(cookieCompare);
    },
  };
}

const isAlive = (cookie: Cookie): boolean => cookie.TTL() > 0;

const siteOf = memoize(
  (domain) => getPublicSuffix(domain, { allowSpecialUseDomain: true, ignoreError: true }) ?? domain,
);

const keyOf = ({ key, domain, path }: Cookie): string => `${domain ?? ''};${key};${decodePath(path ?? '/')}`;

function decodePath(path: string): string {
  try {
    return decodeURI(path);
  } catch {
    return path;
  }
}
