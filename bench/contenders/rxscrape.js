// With `--workers` after its orders, it parses in threads, which then set the pace of the fetching.
import process from 'node:process';
import { URL } from 'node:url';
import { from, mergeMap } from 'rxjs';
import { createSession, extract, fetchPages, parseHtml } from '../../dist/index.js';
import { CONCURRENCY, run, urls } from './job.js';
import shape from './shape.js';

const workers = process.argv.includes('--workers') && (await import('../../dist/workers/index.js'));

await run(async (record) => {
  const session = createSession({ perHost: { concurrency: CONCURRENCY } });
  const inThreads = workers && workers.extractInWorkers(new URL('shape.js', import.meta.url));
  const records$ = inThreads
    ? from(urls).pipe(mergeMap((url) => session.request(url).pipe(inThreads), CONCURRENCY))
    : from(urls).pipe(fetchPages(session), parseHtml(), extract(shape));
  await records$.forEach(record);
  await session.close();
});
