import { concat, defer, EMPTY, merge, mergeMap, Subject, throwError, type Observable } from 'rxjs';
import { ScrapeError, type OnError } from '../../errors/scrape-error.js';
import type { SitemapEntry } from '../../read/sitemap/entry.js';
import { mergeLimited } from '../../stream/merge-limited.js';
import { skipOnError } from '../../stream/on-error.js';
import type { SitemapFile } from './discover.js';

/** What one file holds. `url` is its address after redirects. */
export interface Contents {
  readonly url: string;
  readonly pages: SitemapEntry[];
  readonly files: SitemapFile[];
}

/** The protocol allows one index above a sitemap, but sites nest them. */
const MAX_DEPTH = 10;

/** Reads files and those that they name, one at a time and each once. A limit fails after all within it is read. */
export function traverse(
  first: SitemapFile[],
  read: (file: SitemapFile) => Observable<Contents>,
  { maxSitemaps, onError }: { maxSitemaps: number; onError?: OnError },
): Observable<SitemapEntry> {
  const waiting = new Subject<SitemapFile>();
  const named = new Set<string>();
  const done = new Set<string>();
  let unfinished = 1;
  let refusal: ScrapeError | undefined;

  function enqueue(files: SitemapFile[]): void {
    for (const file of files) {
      if (named.has(file.url)) continue;
      if (named.size >= maxSitemaps)
        refusal ??= tooMany(file, `is past "maxSitemaps" (${maxSitemaps}); raise it`);
      else if (file.depth > MAX_DEPTH)
        refusal ??= tooMany(file, `lies under more than ${MAX_DEPTH} indexes; start from it`);
      else {
        named.add(file.url);
        unfinished++;
        waiting.next(file);
      }
    }
  }

  function pagesOf({ url, pages, files }: Contents): SitemapEntry[] {
    // Several addresses may redirect to one file.
    if (done.has(url)) return [];
    done.add(url);
    enqueue(files);
    return pages;
  }

  const finish = defer(() => {
    if (--unfinished === 0) waiting.complete();
    return EMPTY;
  });
  const begin = defer(() => {
    enqueue(first);
    return finish;
  });
  const visit = (file: SitemapFile) =>
    concat(read(file).pipe(skipOnError(onError), mergeMap(pagesOf)), finish);

  return concat(
    merge(waiting.pipe(mergeLimited(visit, { concurrency: 1 })), begin),
    defer(() => (refusal ? throwError(() => refusal) : EMPTY)),
  );
}

const tooMany = ({ url }: SitemapFile, problem: string): ScrapeError =>
  new ScrapeError('too-large', `the sitemap ${url} ${problem} to read on`, { url });
