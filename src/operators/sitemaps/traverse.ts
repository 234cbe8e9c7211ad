import { concat, defer, EMPTY, merge, mergeMap, Subject, throwError, type Observable } from 'rxjs';
import { mergeLimited } from '../../concurrency/merge-limited.js';
import { ScrapeError, type OnError } from '../../errors/scrape-error.js';
import type { SitemapEntry } from '../../read/sitemap/entry.js';
import { skipOnError } from '../on-error.js';
import type { SitemapFile } from './discover.js';

/** One thing that a file lists. */
export type Listed = { readonly page: SitemapEntry } | { readonly file: SitemapFile };

/** Reads one file. `isNew` is asked about its address after redirects, as several may lead to one file. */
export type ReadFile = (file: SitemapFile, isNew: (url: string) => boolean) => Observable<Listed>;

/** The protocol allows one index above a sitemap, but sites nest them. */
const MAX_DEPTH = 10;

/** Reads files and those that they name, one at a time and each once. A limit fails after all within it is read. */
export function traverse(
  first: SitemapFile[],
  read: ReadFile,
  { maxSitemaps, onError }: { maxSitemaps: number; onError?: OnError },
): Observable<SitemapEntry> {
  const waiting = new Subject<SitemapFile>();
  const named = new Set<string>();
  const done = new Set<string>();
  let unfinished = 1;
  let limitError: ScrapeError | undefined;

  function enqueue(files: SitemapFile[]): void {
    for (const file of files) {
      if (named.has(file.url)) continue;
      if (named.size >= maxSitemaps)
        limitError ??= tooMany(file, `exceeds the limit "maxSitemaps" (${maxSitemaps}); raise the limit`);
      else if (file.depth > MAX_DEPTH)
        limitError ??= tooMany(file, `is nested in more than ${MAX_DEPTH} indexes; start from its URL`);
      else {
        named.add(file.url);
        unfinished++;
        waiting.next(file);
      }
    }
  }

  const isNew = (url: string): boolean => done.size < done.add(url).size;

  function pagesOf(listed: Listed): SitemapEntry[] {
    if ('page' in listed) return [listed.page];
    enqueue([listed.file]);
    return [];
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
    concat(read(file, isNew).pipe(skipOnError(onError), mergeMap(pagesOf)), finish);

  return concat(
    merge(waiting.pipe(mergeLimited(visit, { concurrency: 1 })), begin),
    defer(() => (limitError ? throwError(() => limitError) : EMPTY)),
  );
}

const tooMany = ({ url }: SitemapFile, problem: string): ScrapeError =>
  new ScrapeError('too-large', `the sitemap ${url} ${problem} to read it`, { url });
