import { catchError, defer, throwError, type Observable } from 'rxjs';
import { toScrapeError } from '../errors/scrape-error.js';
import { checkSession, type Session } from '../http/session.js';
import { checkOption } from '../options/check.js';
import { iterate } from './async-iterator.js';
import { checkCrawlOptions, type CrawlOptions } from './options.js';
import { runCrawl } from './run.js';
import { seedsRule, type Seeds } from './scheduling/seeds.js';

/** What `each` emits. Subscribe to it, or read it with `for await`, which fetches at the pace of the loop. */
export type Crawl<T> = Observable<T> & AsyncIterable<T>;

/**
 * Fetches the seeds and what they link to, each URL once, and runs `each` on every page. A page holds its slot
 * until `each` completes, so a slow sink slows the fetching. A failed page is reported and the crawl goes on;
 * it errors if nothing succeeded. {@link CrawlOptions} gives every default.
 *
 * ```text
 * pages   -a---b---c--|    concurrency: 1
 * output  ---A---B---C|    each takes two frames
 * ```
 *
 * @example
 * crawl(session, ['https://docs.example/'], {
 *   follow: 'a[href]',
 *   each: pipe(parseHtml(), extract({ url: pageUrl(), title: text('title') })),
 * }).subscribe(console.log);
 */
export function crawl<T>(session: Session, seeds: Seeds, options: CrawlOptions<T>): Crawl<T> {
  checkSession('crawl', session);
  checkOption('crawl', 'seeds', seeds, seedsRule);
  checkCrawlOptions(options);

  const run = <R>(each: CrawlOptions<R>['each']): Observable<R> =>
    runCrawl(session, seeds, { ...options, each }).pipe(
      catchError((thrown: unknown) => throwError(() => toScrapeError(thrown))),
    );

  return Object.assign(run(options.each), {
    [Symbol.asyncIterator]: () =>
      iterate<T>((deliver) => run((page$) => deliver(defer(() => options.each(page$))))),
  });
}
