// Three processes share one crawl of the demo shop: npx tsx examples/distributed-crawl.ts redis://127.0.0.1:6379
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { pipe } from 'rxjs';
import { crawl, createSession, extract, parseHtml, text } from 'rxscrape';
import { redisFrontier } from 'rxscrape/distributed';
import { startShop } from './shop/server.js';

const [connection, seed] = process.argv.slice(2);
if (!connection) throw new Error('Give the URL of a Redis server, such as redis://127.0.0.1:6379');
const frontier = redisFrontier('demo-shop', { connection });

if (seed) {
  // Every worker makes the same call. Together they send one request every 200 ms.
  await crawl(createSession({ perHost: { intervalMs: 200 } }), [seed], {
    follow: 'a[href]',
    frontier,
    concurrency: 1,
    each: pipe(parseHtml(), extract({ title: text('title') })),
  }).forEach(({ title }) => console.log(`worker ${process.pid}: ${title}`));
} else {
  const shop = await startShop();
  await frontier.reset();
  await Promise.all(
    [1, 2, 3].map(() => once(fork(new URL(import.meta.url), [connection, shop.url]), 'exit')),
  );
  console.log(await frontier.status());
  shop.close();
}
