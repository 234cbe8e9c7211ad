// Pages through a catalogue, and prints each product: npx tsx examples/catalogue.ts
import { of } from 'rxjs';
import { createSession, extract, number, optional, paginate, parseHtml, price, select, text } from 'rxscrape';
import { startShop } from './shop/server.js';

const shop = await startShop();
const session = createSession();

await of(`${shop.url}/catalogue`)
  .pipe(
    paginate(session, { next: 'a[rel=next]' }),
    parseHtml(),
    select('article.product'),
    extract({ name: text('h2'), price: price('.price'), rating: optional(number('.stars')) }),
  )
  .forEach((product) => console.log(JSON.stringify(product)));
