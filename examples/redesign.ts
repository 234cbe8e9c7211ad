// Notices that a shop was redesigned, and proposes new selectors from the last run's records: npx tsx examples/redesign.ts
import { isDeepStrictEqual } from 'node:util';
import { firstValueFrom, lastValueFrom, of, take, toArray, type Observable } from 'rxjs';
import {
  createSession,
  extract,
  learnFields,
  link,
  list,
  number,
  optional,
  paginate,
  parseHtml,
  price,
  readList,
  select,
  text,
  watchCoverage,
  type HtmlElement,
} from 'rxscrape';
import { startShop } from './shop/server.js';

const shop = await startShop();
const session = createSession();
const cardsOf = (path: string, css: string): Observable<HtmlElement> =>
  of(shop.url + path).pipe(
    paginate(session, { next: 'auto' }),
    parseHtml(),
    select(css, { warnUnmatched: false }),
  );

const shape = {
  name: text('h2'),
  url: link('a'),
  price: price('.price'),
  stars: optional(number('.stars')),
  tags: list('.tag', text()),
};

// Yesterday's run leaves its records, and the share of them that had each field.
let baseline: Record<string, number> = {};
const yesterday = await lastValueFrom(
  cardsOf('/catalogue', 'article.product').pipe(
    extract(shape),
    watchCoverage({ onEvent: (event) => event.type === 'summary' && (baseline = event.shares) }),
    toArray(),
  ),
);

// Today the shop has a new design, and the same pipeline finds nothing.
await cardsOf('/redesigned', 'article.product')
  .pipe(
    extract(shape),
    watchCoverage({
      baseline,
      onEvent: (event) => event.type === 'collapsed' && console.log(`${event.field} has collapsed`),
    }),
  )
  .forEach(() => undefined);

// Each of today's items that was there yesterday is an example.
const found = readList(await firstValueFrom(session.request(`${shop.url}/redesigned`).pipe(parseHtml())));
if (!found) throw new Error('the page has no list any more');
const items = await lastValueFrom(cardsOf('/redesigned', found.selector).pipe(take(4), toArray()));
const examples = items.flatMap((node) =>
  yesterday.filter(({ name }) => node.text().includes(name)).map((values) => ({ node, values })),
);
const proposal = learnFields(examples);
console.log(`Proposed: select('${found.selector}'), extract(${proposal.code})`);

// Nothing has changed by itself. Check the proposal before you paste it.
const today = await lastValueFrom(
  cardsOf('/redesigned', found.selector).pipe(extract(proposal.shape), toArray()),
);
const same = today.filter((record, index) => isDeepStrictEqual(record, yesterday[index]));
console.log(`It gives back ${same.length} of ${yesterday.length} records in full`);
