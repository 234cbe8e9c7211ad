import { Cookie, CookieJar as ToughJar } from 'tough-cookie';

/** Cookies, kept and sent as a browser would. */
export interface CookieJar {
  /** The Cookie header for a URL; empty when there is nothing to send. */
  header(url: string): string;
  /** Takes in one Set-Cookie line that `url` sent. A bad one is skipped. */
  receive(url: string, setCookie: string): void;
}

export function createCookieJar(): CookieJar {
  const jar = new ToughJar(undefined, { looseMode: true, allowSpecialUseDomain: true });
  let isEmpty = true;
  return {
    header: (url) => (isEmpty ? '' : jar.getCookieStringSync(url)),
    receive(url, setCookie) {
      const cookie = Cookie.parse(setCookie, { loose: true });
      if (!cookie) return;
      // tough-cookie would count Max-Age afresh from every use.
      if (typeof cookie.maxAge === 'number') {
        cookie.expires = new Date(Math.max(0, Math.min(Date.now() + cookie.maxAge * 1000, 8.64e15)));
        cookie.maxAge = null;
      }
      isEmpty = false;
      jar.setCookieSync(cookie, url, { ignoreError: true });
    },
  };
}
