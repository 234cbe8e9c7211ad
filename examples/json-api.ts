// Follows the cursor of a JSON API, with a schema for its answers: npx tsx examples/json-api.ts
import { mergeMap, of } from 'rxjs';
import { createSession, paginate, parseJson } from 'rxscrape';
import { z } from 'zod';
import { startShop } from './shop/server.js';

const Listing = z.object({ items: z.array(z.object({ name: z.string(), cents: z.int() })) });

const shop = await startShop();
const session = createSession();

await of(`${shop.url}/api/products`)
  .pipe(
    paginate(session, { cursor: { from: 'meta.next', param: 'after' } }),
    parseJson(Listing),
    mergeMap(({ items }) => items),
  )
  .forEach(({ name, cents }) => console.log(`${name}: ${cents} cents`));
