import { catchError, map, of, throwError, type Observable } from 'rxjs';
import { toScrapeError } from '../../errors/scrape-error.js';
import type { Lineage } from '../../http/lineage.js';
import type { Session } from '../../http/session.js';
import { urlOf } from '../../read/feed/values.js';
import { readRobots } from '../../read/robots.js';

/** A sitemap to fetch. */
export interface SitemapFile {
  readonly url: string;
  /** How many indexes lie above it. */
  readonly depth: number;
  /** That of the file that named it. */
  readonly lineage?: Lineage;
  /** Whether nothing named it, so that it may well not exist. */
  readonly isGuess?: boolean;
}

/** The sitemaps to start from, and the address that the site turned out to have. */
export interface Discovery {
  readonly home: string;
  readonly files: SitemapFile[];
}

/** For the root of a site, the sitemaps that its robots.txt names, or else the usual one. Any other URL is a sitemap. */
export function discover(session: Session, start: URL): Observable<Discovery> {
  const isSite = ['/', '/robots.txt'].includes(start.pathname) && !start.search;
  if (!isSite) return of({ home: start.href, files: [{ url: start.href, depth: 0 }] });
  const defaults = [{ url: new URL('/sitemap.xml', start).href, depth: 0, isGuess: true }];

  return session.request(new URL('/robots.txt', start)).pipe(
    map(({ body, url: home, lineage }) => {
      const named = readRobots(body).sitemaps.flatMap((href) => urlOf(href, home) ?? []);
      return { home, files: named.length > 0 ? named.map((url) => ({ url, depth: 0, lineage })) : defaults };
    }),
    catchError((thrown: unknown) => {
      const { status = 0, retryable } = toScrapeError(thrown);
      const hasNone = status >= 400 && status < 500 && !retryable;
      return hasNone ? of({ home: start.href, files: defaults }) : throwError(() => thrown);
    }),
  );
}
