import { catchError, identity, map, throwError } from 'rxjs';
import type { CookieJar } from '../cookies/jar.js';
import { redactResponse, redactError } from '../credentials/redact-api-keys.js';
import type { Hop, Policy } from '../hop.js';
import { isWeb } from '../transport.js';
import type { PolicyContext } from './context.js';

/** Adds cookies and credentials at the last moment, so they are fresh after any wait, and keeps the cookies that come back. */
export function addCredentials({ sign, jar, credentials }: PolicyContext): Policy {
  const { redactApiKeys } = credentials;
  return (next) => (hop) => {
    const sent = sign(hop);
    // A late answer to a lost login would put an anonymous visitor's cookie in place of the new one.
    const isOutdated = credentials.watch(hop);
    return next(sent).pipe(
      map((reply) => {
        const lines = isWeb(hop.url) && !isOutdated() ? reply.headers['set-cookie'] : undefined;
        for (const line of lines?.split('\n') ?? [])
          jar?.receive(reply.url ?? hop.url, line, reply.headers.date);
        return { sent, ...(redactApiKeys ? redactResponse(reply, redactApiKeys) : reply) };
      }),
      redactApiKeys
        ? catchError((error: unknown) => throwError(() => redactError(error, redactApiKeys)))
        : identity,
    );
  };
}

/** The hop with the jar's cookies. Where a hand-set Cookie header has the same name, that one wins. */
export function withCookies(hop: Hop, jar: CookieJar | undefined): Hop {
  const stored = isWeb(hop.url) ? jar?.header(hop.url) : undefined;
  if (!stored) return hop;
  const nameOf = (pair: string) => pair.replace(/=.*/s, '');
  const own = hop.headers.cookie?.split(/; */).filter(Boolean) ?? [];
  const ownNames = new Set(own.map(nameOf));
  const others = stored.split('; ').filter((pair) => !ownNames.has(nameOf(pair)));
  return { ...hop, headers: { ...hop.headers, cookie: [...own, ...others].join('; ') } };
}
