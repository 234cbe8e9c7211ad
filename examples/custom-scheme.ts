// Plugs a scheme of its own into a session: npx tsx examples/custom-scheme.ts
// An archive of saved pages is then paged through, parsed and reported on like any site.
import { defer, of } from 'rxjs';
import { createSession, extract, paginate, parseHtml, price, select, text, type Transport } from 'rxscrape';
import { products } from './shop/products.js';
import { cataloguePage } from './shop/views.js';

const saved = new Map([
  ['/catalogue', cataloguePage(products.slice(0, 2), ({ prices }) => prices[0] ?? 0, 2)],
  ['/catalogue?page=2', cataloguePage(products.slice(2, 4), ({ prices }) => prices[0] ?? 0)],
]);

const archive: Transport = ({ url }) =>
  defer(() => {
    const { pathname, search } = new URL(url);
    const html = saved.get(pathname + search);
    return of({
      status: html ? 200 : 404,
      headers: { 'content-type': 'text/html' },
      body: Buffer.from(html ?? ''),
    });
  });

const session = createSession({ schemes: { archive } });
session.events$.subscribe((event) => {
  if (event.type === 'response') console.log(event.status, event.url);
});

await of('archive://january/catalogue')
  .pipe(
    paginate(session, { next: 'a[rel=next]' }),
    parseHtml(),
    select('article.product'),
    extract({ name: text('h2'), price: price('.price') }),
  )
  .forEach(({ name, price }) => console.log(`  ${name}: ${price.amount}`));
