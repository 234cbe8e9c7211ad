import { mergeMap, of, type Observable } from 'rxjs';
import { quote, ScrapeError } from '../../errors/scrape-error.js';
import { parseUrl } from '../../markup/resolve-url.js';
import { refreshTarget } from '../../read/refresh.js';
import type { Context } from '../context.js';
import { isHarmless, pickHeaders } from '../headers.js';
import type { Answer, Hop, Policy } from '../hop.js';
import { lineageAfter, originOf } from '../lineage.js';
import { toResponse } from '../page.js';
import { isRedirect, isSuccess, isWeb } from '../transport.js';

/** Follows redirects and immediate refreshes one hop at a time, so that every hop meets every other policy. */
export function redirects({ maxRedirects, emit, keyring }: Context): Policy {
  return (next) => {
    const follow = (hop: Hop, trail: readonly string[]): Observable<Answer> =>
      next(hop).pipe(
        mergeMap((answer) => {
          const url = answer.url ?? hop.url;
          const lineage = lineageAfter(hop.lineage, hop.location, answer.address);
          const to = destinationOf(url, answer, keyring.conceal);
          if (!to) {
            const { status, headers, body, chunks } = answer;
            return of({
              status,
              headers,
              body,
              chunks,
              url,
              lineage,
              redirects: url === hop.url ? trail : [...trail, hop.url],
            });
          }

          const [first = url] = trail;
          if (trail.length >= maxRedirects) {
            const message = `${first} redirects more than ${maxRedirects} times, last to ${to.href}; it may be a loop that needs cookies or a login, or else raise maxRedirects`;
            throw new ScrapeError('too-many-redirects', message, {
              url: first,
              response: toResponse(url, answer),
            });
          }
          if (hop.inScope?.(to.href) === false) {
            throw new ScrapeError('out-of-scope', `${first} redirects to ${to.href}, which is out of scope`, {
              url: first,
            });
          }
          emit({ type: 'redirect', url, to: to.href, status: answer.status });
          return follow({ ...redirected(hop, answer.status, to), lineage }, [...trail, url]);
        }),
      );
    return (hop) => follow(hop, []);
  };
}

function destinationOf(url: string, answer: Answer, conceal = (href: string) => href): URL | undefined {
  // A streamed body that nobody read would hold its slot for good.
  const refresh = () =>
    isSuccess(answer.status) && isWeb(url) && !answer.chunks
      ? refreshTarget(toResponse(url, answer))
      : undefined;
  const href = isRedirect(answer) ? answer.headers.location : refresh();
  if (href === undefined) return undefined;
  const to = parseUrl(conceal(href), url);
  if (!to)
    throw new ScrapeError('invalid-url', `${url} redirects to ${quote(href)}, which is not a valid URL`, {
      url,
    });
  to.username = to.password = '';
  return to;
}

function redirected(hop: Hop, status: number, location: URL): Hop {
  const keepsMethod =
    status === 307 ||
    status === 308 ||
    hop.method === 'HEAD' ||
    ((status === 301 || status === 302) && hop.method !== 'POST');
  const staysHome = originOf(location) === originOf(hop.location);
  const headers = pickHeaders(
    hop.headers,
    (name) => (staysHome || isHarmless(name)) && (keepsMethod || !name.startsWith('content-')),
  );
  return {
    ...hop,
    url: location.href,
    location,
    password: undefined,
    headers,
    ...(!keepsMethod && { method: 'GET', body: undefined, idempotent: true }),
  };
}
