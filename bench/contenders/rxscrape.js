// `--task article.js` reads whole articles. With `--workers` it parses in threads, which then set the pace of the fetching.
import { URL } from 'node:url';
import { parseArgs } from 'node:util';
import { from, mergeMap } from 'rxjs';
import { createSession, extract, fetchPages, parseHtml } from '../../dist/index.js';
import { CONCURRENCY, run, urls } from './job.js';

const { values } = parseArgs({
  allowPositionals: true,
  options: {
    task: { type: 'string', default: 'shape.js' },
    workers: { type: 'boolean' },
    threads: { type: 'string' },
  },
});
const taskUrl = new URL(values.task, import.meta.url);
const { default: task } = await import(taskUrl.href);
const workers = values.workers && (await import('../../dist/workers/index.js'));

await run(async (record) => {
  const session = createSession({ perHost: { concurrency: CONCURRENCY } });
  const inThreads =
    workers && workers.extractInWorkers(taskUrl, { threads: values.threads && Number(values.threads) });
  const records$ = inThreads
    ? from(urls).pipe(mergeMap((url) => session.request(url).pipe(inThreads), CONCURRENCY))
    : from(urls).pipe(fetchPages(session), parseHtml(), extract(task));
  await records$.forEach(record);
  await session.close();
});
