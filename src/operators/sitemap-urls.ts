import { catchError, map, mergeMap, type Observable } from 'rxjs';
import { getDomain } from 'tldts';
import { checkOption, checkOptions, is, type Rules } from '../errors/options.js';
import { restate, ScrapeError, toScrapeError, type OnError } from '../errors/scrape-error.js';
import { checkSession, type Session } from '../http/session.js';
import type { SitemapEntry } from '../read/sitemap/entry.js';
import { readSitemap } from '../read/sitemap/read-sitemap.js';
import { itemRules, skipOnError, warn, type ItemOptions } from '../stream/on-error.js';
import { discover, type SitemapFile } from './sitemaps/discover.js';
import { traverse, type Contents } from './sitemaps/traverse.js';

/** Options of {@link sitemapUrls}. */
export interface SitemapOptions extends ItemOptions {
  /** Leave out pages and sitemaps whose `lastmod` is before this. Those without one stay. Default: none. */
  since?: Date;
  /** Which sitemaps of an index to fetch. Default: all. */
  follow?: (sitemap: SitemapEntry) => boolean;
  /** Keep pages on other domains than the site's. Default: `false`, and they are reported. */
  otherDomains?: boolean;
  /** The most files to fetch. One more fails as `too-large`. Default: 100,000. */
  maxSitemaps?: number;
}

const rules: Rules<SitemapOptions> = {
  since: is.date,
  follow: is.function,
  otherDomains: is.boolean,
  maxSitemaps: is.positiveCount,
  ...itemRules,
};

/**
 * The pages that a site lists in its sitemaps. Give the root of the site to find them through robots.txt, or the URL
 * of one sitemap. Files are fetched one at a time and each once, so `take(10)` fetches no more than it needs.
 *
 * ```text
 * files  -r-i-S----T|      robots.txt, an index, and its two sitemaps
 * pages  -----(ab)-(c|)
 * ```
 *
 * @example
 * sitemapUrls(session, 'https://shop.example', { since: lastRun }).pipe(map(({ url }) => url), fetchPages(session));
 */
export function sitemapUrls(
  session: Session,
  url: string | URL,
  options: SitemapOptions = {},
): Observable<SitemapEntry> {
  checkSession('sitemapUrls', session);
  checkOption('sitemapUrls', 'url', url, is.url);
  checkOptions('sitemapUrls', options, rules);
  const { since, follow = () => true, otherDomains = false, maxSitemaps = 100_000, onError } = options;
  const start = new URL(url);
  const isRecent = ({ lastmod }: SitemapEntry): boolean => !since || !lastmod || lastmod >= since;

  const read = (file: SitemapFile, home: string): Observable<Contents> =>
    session.request(file.url, { lineage: file.lineage }).pipe(
      map(({ body, url, headers, lineage }) => {
        const { urls, sitemaps } = readSitemap(body, { url, contentType: headers['content-type'] });
        const pages = urls.filter(isRecent);
        return {
          url,
          pages: otherDomains ? pages : onDomains(pages, url, [start.href, home], onError ?? warn),
          files: sitemaps
            .filter((each) => isRecent(each) && follow(each))
            .map((each) => ({ url: each.url, depth: file.depth + 1, lineage })),
        };
      }),
      catchError((thrown: unknown) => {
        const error = toScrapeError(thrown, file.url);
        if (!file.isGuess) throw error;
        throw restate(
          error,
          `${start.origin} names no sitemap in robots.txt, and the usual one failed: ${error.message}`,
        );
      }),
    );

  return discover(session, start).pipe(
    mergeMap(({ home, files }) => traverse(files, (file) => read(file, home), { maxSitemaps, onError })),
    skipOnError(onError),
  );
}

/** By the protocol a sitemap speaks only for its own site, and a pipeline trusts the URLs that it is given. */
function onDomains(pages: SitemapEntry[], sitemap: string, site: string[], report: OnError): SitemapEntry[] {
  const own = new Set([sitemap, ...site].map(domainOf));
  const kept = pages.filter(({ url }) => own.has(domainOf(url)));
  const stray = kept.length < pages.length && pages.find((page, index) => page !== kept[index]);
  if (stray) {
    const message = `left out ${pages.length - kept.length} of the pages in ${sitemap} for being on other domains, such as ${stray.url}; set "otherDomains" to keep them`;
    report(new ScrapeError('out-of-scope', message, { url: sitemap }));
  }
  return kept;
}

const domainOf = (url: string): string =>
  getDomain(url, { allowPrivateDomains: true }) ?? new URL(url).hostname;
