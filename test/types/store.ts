import { of, pipe } from 'rxjs';
import {
  createSession,
  csvFile,
  extract,
  jsonFile,
  monitorPrices,
  pageUrl,
  parseHtml,
  price,
  text,
  writeTo,
  type Money,
  type PriceEvent,
} from 'rxscrape';
import { openStore } from 'rxscrape/store';
import { z } from 'zod';
import { emits } from './expect.js';

const schema = z.object({
  url: z.string(),
  price: z.object({ amount: z.string() }),
  tags: z.array(z.string()).default([]),
});
const products = openStore(':memory:').collection('products', { schema, key: 'url', search: ['tags'] });
const session = createSession();

// A sink leaves the type of what passes as it was.
const each = pipe(
  parseHtml(),
  extract({ url: pageUrl(), name: text('h1'), price: price() }),
  writeTo(products),
  writeTo(csvFile('a')),
);
emits<{ url: string; name: string; price: Money }>()(session.request('').pipe(each), true);
emits<number>()(of(1).pipe(writeTo(jsonFile('a'))), true);
emits<z.output<typeof schema>>()(
  products.list({ where: { price: { lt: '30' }, tags: { has: 'hob' } }, orderBy: { $lastChanged: 'desc' } }),
  true,
);
emits<string>()(of('a' as string).pipe(products.skipFresh({ maxAgeMs: 1 })), true);
emits<PriceEvent>()(monitorPrices(session, [], { everyMs: 1 }), true);

// @ts-expect-error: the item has no price
of({ url: '' }).pipe(writeTo(products));
// @ts-expect-error: no such field
products.list({ where: { nmae: 'a' } });
// @ts-expect-error: a URL is no number
products.list({ where: { url: 1 } });
