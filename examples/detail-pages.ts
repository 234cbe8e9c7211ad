// Takes each card of a catalogue, and adds fields from its product's page: npx tsx examples/detail-pages.ts
import { of } from 'rxjs';
import {
  byLabel,
  createSession,
  extract,
  followLink,
  link,
  markdown,
  match,
  number,
  paginate,
  parseHtml,
  select,
  text,
} from 'rxscrape';
import { startShop } from './shop/server.js';

const shop = await startShop();
const session = createSession();

await of(`${shop.url}/catalogue`)
  .pipe(
    paginate(session),
    parseHtml(),
    select('article.product'),
    extract({ name: text('h2'), url: link('a') }),
    followLink(session, 'url', {
      grams: byLabel('Weight', number()),
      part: match(/AB-(\d+)/, '.desc'),
      about: markdown('.desc'),
    }),
  )
  .forEach((product) => console.log(JSON.stringify(product)));
