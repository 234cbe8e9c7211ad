// Scrapes the orders behind the demo shop's login, which expires on the way. Run: npx tsx examples/login.ts
import { randomUUID } from 'node:crypto';
import { map } from 'rxjs';
import { createSession, extract, fetchPages, formLogin, link, parseHtml, select, text } from 'rxscrape';
import { CUSTOMER } from './shop/account.js';
import { startShop } from './shop/server.js';

// Secrets come from the environment. The demo shop reads the same variable, so any password will do.
const password = (process.env.SHOP_PASSWORD ??= randomUUID());

const shop = await startShop();
const session = createSession({
  auth: formLogin({ url: `${shop.url}/login`, fields: { email: CUSTOMER, password }, loggedIn: '.customer' }),
});

session.events$.subscribe((event) => {
  if (event.type === 'login') console.log(event.reason === 'first' ? 'Logged in' : 'Logged in again');
});

await session
  .request(`${shop.url}/orders`)
  .pipe(
    parseHtml(),
    select('a.order'),
    map(link()),
    fetchPages(session, { ordered: true }),
    parseHtml(),
    extract({ order: text('h1'), item: text('.item') }),
  )
  .forEach(({ order, item }) => console.log(`  ${order}: ${item}`));

await session.close();
shop.close();
