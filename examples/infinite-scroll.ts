// Scrolls a page in Chromium until all its products have loaded: npx tsx examples/infinite-scroll.ts
import { createSession, extract, parseHtml, select, text } from 'rxscrape';
import { browserTransport } from 'rxscrape/browser';
import { startShop } from './shop/server.js';

const shop = await startShop();
const session = createSession({ transport: browserTransport({ waitFor: 'article.product', scroll: true }) });

await session
  .request(`${shop.url}/app`)
  .pipe(parseHtml(), select('article.product'), extract(text('h2')))
  .forEach(console.log);

await session.close();
