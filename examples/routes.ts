// Crawls the demo shop with one route for its lists and one for its products: npx tsx examples/routes.ts
import { map } from 'rxjs';
import { crawl, createSession, extract, parseHtml, price, text } from 'rxscrape';
import { startShop } from './shop/server.js';

const shop = await startShop();

const products$ = crawl(
  createSession(),
  { url: `${shop.url}/catalogue`, route: 'list' },
  {
    routes: {
      list: {
        follow: [
          'a[rel=next]',
          {
            links: 'article.product',
            route: 'product',
            data: { name: text('h2'), price: price('.price') },
            priority: 1,
          },
        ],
      },
      product: {
        each: (page$, { data }) =>
          page$.pipe(
            parseHtml(),
            extract({ department: text('nav a:last-of-type') }),
            map((found) => ({ ...data, ...found })),
          ),
      },
    },
  },
);

for await (const { name, price, department } of products$)
  console.log(`${department}: ${name}, ${price.amount}`);
shop.close();
