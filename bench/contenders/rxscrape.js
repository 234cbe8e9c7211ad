// With `--workers` after its orders, it parses in threads.
import process from 'node:process';
import { URL } from 'node:url';
import { from, pipe } from 'rxjs';
import { createSession, extract, fetchPages, parseHtml } from '../../dist/index.js';
import { CONCURRENCY, run, urls } from './job.js';
import shape from './shape.js';

const read = process.argv.includes('--workers')
  ? (await import('../../dist/workers/index.js')).extractInWorkers(new URL('shape.js', import.meta.url))
  : pipe(parseHtml(), extract(shape));

await run(async (record) => {
  const session = createSession({ perHost: { concurrency: CONCURRENCY } });
  await from(urls).pipe(fetchPages(session), read).forEach(record);
  await session.close();
});
