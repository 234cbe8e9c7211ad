// Fetches on the main thread, and parses in a pool of others: npx tsx examples/workers.ts
import { createSession, extract, fetchPages, link, paginate, parseHtml, select } from 'rxscrape';
import { extractInWorkers } from 'rxscrape/workers';
import { of } from 'rxjs';
import { startShop } from './shop/server.js';
import type product from './tasks/product.js';

const shop = await startShop();
const session = createSession();

await of(`${shop.url}/catalogue`)
  .pipe(
    paginate(session, { next: 'a[rel=next]' }),
    parseHtml(),
    select('article.product'),
    extract(link('a')),
    fetchPages(session),
    extractInWorkers<typeof product>(new URL('./tasks/product.js', import.meta.url), { threads: 2 }),
  )
  .forEach(({ name, price, breadcrumbs }) =>
    console.log(`${name}: ${price.amount} (${breadcrumbs?.trail[1]?.text ?? 'no department'})`),
  );

await session.close();
shop.close();
