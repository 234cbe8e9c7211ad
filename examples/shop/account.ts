import { randomUUID } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { text } from 'node:stream/consumers';
import { products } from './products.js';
import type { Answer, Routes } from './routes.js';
import { escape, layout } from './views.js';

/** The shop's one customer. Its password is whatever `SHOP_PASSWORD` says when someone logs in. */
export const CUSTOMER = 'customer@shop.example';

/** A login lasts for this many pages, so that even a short scrape outlives one. */
const PAGES_PER_LOGIN = 4;

const cookieOf = ({ headers }: IncomingMessage): string =>
  /\bvisit=([\w-]+)/.exec(headers.cookie ?? '')?.[1] ?? '';

const setCookie = (visit: string) => ({ 'set-cookie': `visit=${visit}; Path=/; HttpOnly; SameSite=Lax` });

/** A login form with a CSRF token, and the orders behind it. */
export function accountRoutes(): Routes {
  const tokens = new Map<string, string>();
  const pagesLeft = new Map<string, number>();

  function form(errorMessage = ''): Answer {
    const visit = randomUUID();
    const token = randomUUID();
    tokens.set(visit, token);
    const main = `<p role="alert">${errorMessage}</p>
<form method="post" action="/login">
  <input type="hidden" name="csrf" value="${token}">
  <label>Email <input type="email" name="email" required></label>
  <label>Password <input type="password" name="password" required></label>
  <button>Log in</button>
</form>`;
    return { headers: setCookie(visit), body: layout('Log in', main) };
  }

  async function logIn(request: IncomingMessage): Promise<Answer> {
    const sent = new URLSearchParams(await text(request));
    if (sent.get('csrf') !== tokens.get(cookieOf(request))) return { status: 403, body: 'Bad CSRF token' };
    // Like many sites, it answers a wrong password with a 200.
    if (sent.get('email') !== CUSTOMER || sent.get('password') !== process.env.SHOP_PASSWORD)
      return form('Wrong email or password');
    const visit = randomUUID();
    pagesLeft.set(visit, PAGES_PER_LOGIN);
    return { status: 303, headers: { location: '/orders', ...setCookie(visit) } };
  }

  const guarded = (title: string, main: string) => (_: URL, request: IncomingMessage) => {
    const left = pagesLeft.get(cookieOf(request)) ?? 0;
    if (left === 0) return { status: 302, headers: { location: '/login' } };
    pagesLeft.set(cookieOf(request), left - 1);
    return { body: layout(title, `<p class="customer">${CUSTOMER}</p><h1>${title}</h1>${main}`) };
  };

  const orders = products.map(({ name }, index) => ({ name, number: index + 1001 }));
  const links = orders.map(({ number }) => `<a class="order" href="/orders/${number}">${number}</a>`);
  return {
    '/login': (_, request) => (request.method === 'POST' ? logIn(request) : form()),
    '/orders': guarded('Your orders', links.join(' ')),
    ...Object.fromEntries(
      orders.map(({ name, number }) => [
        `/orders/${number}`,
        guarded(`Order ${number}`, `<p class="item">${escape(name)}</p>`),
      ]),
    ),
  };
}
