import { catchError, identity, map, throwError } from 'rxjs';
import type { Context } from '../context.js';
import type { CookieJar } from '../cookies/jar.js';
import { concealAnswer, concealError } from '../credentials/conceal.js';
import type { Hop, Policy } from '../hop.js';
import { isWeb } from '../transport.js';

/** Adds cookies and credentials at the last moment, so they are fresh after any wait, and keeps the cookies that come back. */
export function signing({ sign, jar, keyring }: Context): Policy {
  const { conceal } = keyring;
  return (next) => (hop) => {
    const sent = sign(hop);
    // A late answer to a lost login would put an anonymous visitor's cookie in place of the new one.
    const isOutdated = keyring.watch(hop);
    return next(sent).pipe(
      map((answer) => {
        const lines = isWeb(hop.url) && !isOutdated() ? answer.headers['set-cookie'] : undefined;
        for (const line of lines?.split('\n') ?? []) jar?.receive(answer.url ?? hop.url, line);
        return { sent, ...(conceal ? concealAnswer(answer, conceal) : answer) };
      }),
      conceal ? catchError((error: unknown) => throwError(() => concealError(error, conceal))) : identity,
    );
  };
}

/** The hop with the jar's cookies. Where a hand-set Cookie header has the same name, that one wins. */
export function withCookies(hop: Hop, jar: CookieJar | undefined): Hop {
  const stored = isWeb(hop.url) ? jar?.header(hop.url) : undefined;
  if (!stored) return hop;
  const nameOf = (pair: string) => pair.replace(/=.*/s, '');
  const own = hop.headers.cookie?.split(/; */).filter(Boolean) ?? [];
  const others = stored.split('; ').filter((pair) => !own.some((mine) => nameOf(mine) === nameOf(pair)));
  return { ...hop, headers: { ...hop.headers, cookie: [...own, ...others].join('; ') } };
}
