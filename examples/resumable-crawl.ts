// Crawls the demo shop in two runs; the second carries on from the store: npx tsx examples/resumable-crawl.ts
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipe } from 'rxjs';
import { crawl, createSession, extract, pageUrl, parseHtml, text, writeTo } from 'rxscrape';
import { openStore } from 'rxscrape/store';
import { z } from 'zod';
import { startShop } from './shop/server.js';

const shop = await startShop();
const folder = mkdtempSync(join(tmpdir(), 'rxscrape-'));
const Titled = z.object({ url: z.string(), title: z.string() });

// A crash or kill -9 would do as well as maxPages to cut the first run short.
for (const maxPages of [4, Infinity]) {
  const store = openStore(join(folder, 'shop.db'));
  const frontier = store.frontier('shop');
  const pages = store.collection('pages', { schema: Titled, key: 'url' });

  await crawl(createSession(), [shop.url], {
    follow: 'a[href]',
    frontier,
    maxPages,
    each: pipe(parseHtml(), extract({ url: pageUrl(), title: text('title') }), writeTo(pages)),
  }).forEach(({ title }) => console.log(title));

  console.log(frontier.status());
  store.close();
}

rmSync(folder, { recursive: true });
shop.close();
