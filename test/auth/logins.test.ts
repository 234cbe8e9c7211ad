import { createServer } from 'node:https';
import { inspect } from 'node:util';
import { map, of, range } from 'rxjs';
import {
  apiKey,
  basicAuth,
  bearerAuth,
  createSession,
  fetchPages,
  formLogin,
  jsonLogin,
  memoryCache,
  oauthClientCredentials,
  paginate,
  totp,
} from 'rxscrape';
import { fakeTransport } from 'rxscrape/testing';
import { CUSTOMER } from '../../examples/shop/account.js';
import { startShop } from '../../examples/shop/server.js';
import { certificates } from '../support/certificates.js';
import { afterTest, listen, redirect, serve } from '../support/server.js';
import { all, errorLike, open } from '../support/session.js';

const form = (attributes = 'method=post action=/session') =>
  `<form ${attributes}><input name=user><input type=password name=pw></form>`;
const login = (site, more = {}) =>
  formLogin({ url: `${site.url}/login`, fields: { user: 'u', pw: 's3cret' }, loggedIn: '.out', ...more });

test('200 parallel pages across three expiries all arrive, with one renewal each', async () => {
  let logins = 0;
  let pagesLeft = 0;
  const site = await serve({
    '/login': { headers: { 'set-cookie': 'id=guest' }, body: form() },
    '/session': () => {
      pagesLeft = 55;
      return { headers: { 'set-cookie': `id=${++logins}` }, body: '<a class=out>' };
    },
    '*': ({ url, headers }) =>
      headers.cookie === `id=${logins}` && pagesLeft-- > 0
        ? url
        : redirect('/login', 302, { 'set-cookie': 'id=guest' }),
  });
  for (const concurrency of [4, 200]) {
    const { session, events } = open({ auth: login(site), concurrency, perHost: { concurrency } });
    logins = 0;
    const pages = await all(
      range(0, 200).pipe(
        map((n) => `${site.url}/${n}`),
        fetchPages(session, { concurrency: 200, ordered: true }),
      ),
    );
    expect(pages.map((page) => page.text())).toEqual(Array.from({ length: 200 }, (_, n) => `/${n}`));
    expect(logins).toBe(4);
    expect(JSON.stringify(events)).not.toMatch(/s3cret|id=/);
  }
});

test('the demo shop lets its customer in, and imported cookies make a login needless', async () => {
  const shop = await startShop();
  afterTest(shop.close);
  process.env.SHOP_PASSWORD = 'right';
  const as = (password) => login(shop, { fields: { email: CUSTOMER, password }, loggedIn: '.customer' });
  const error = await open({ auth: as('s3cret') }).fail(`${shop.url}/orders`);
  expect(error).toEqual(errorLike('login-failed', 'has no ".customer"'));
  expect(inspect(error)).not.toContain('s3cret');

  const first = open({ auth: as('right') });
  expect((await first.get(`${shop.url}/orders/1001`)).text()).toContain('Order 1001');
  const second = open({ auth: login(shop, { url: `${shop.url}/orders`, loggedIn: '.customer' }) });
  for (const cookie of first.session.cookies.get()) second.session.cookies.set(cookie);
  expect((await second.get(`${shop.url}/orders/1002`)).text()).toContain('Order 1002');
  // It never saw the login page, yet knows it when the cookies run out. Its fields are not the shop's.
  expect(await second.fail(`${shop.url}/orders/1003`)).toEqual(errorLike('login-failed', 'no field "user"'));
});

test('a page that a stranger cached is not served to a session that has yet to log in', async () => {
  const transport = fakeTransport({
    '/login': { json: { token: 't' } },
    '/': ({ headers }) => ({
      headers: { 'cache-control': 'max-age=60' },
      body: headers.authorization ?? 'stranger',
    }),
  });
  const shared = { transport, cache: memoryCache() };
  await open(shared).get('https://a.example/');
  const { get } = open({ ...shared, auth: jsonLogin({ url: 'https://a.example/login', json: {} }) });
  expect((await get('https://a.example/')).text()).toBe('Bearer t');
});

describe('a password goes to its own origin alone', () => {
  test.each([307, 308])('not along a %i', async (status) => {
    const other = await serve({ '*': '<a class=out>' });
    const site = await serve({ '/login': form(), '/session': redirect(other.url, status) });
    const tokenUrl = `${site.url}/session`;
    for (const auth of [
      login(site),
      jsonLogin({ url: tokenUrl, json: { pw: 's3cret' }, origin: [site.url, other.url] }),
      oauthClientCredentials({
        origin: site.url,
        tokenUrl,
        clientId: 'a',
        clientSecret: 's3cret',
        clientAuth: 'body',
      }),
    ])
      expect(await open({ auth }).fail(site.url)).toEqual(errorLike('login-failed', 'refused to send'));
    expect(other.requests).toEqual([]);
  });

  test('not to a form’s foreign action unless that is named, and never in a URL', async () => {
    const other = await serve({ '*': '<a class=out>' });
    const site = await serve({
      '/login': form(`method=post action=${other.url}`),
      '/get': form(''),
      '/': 'in',
    });
    expect(await open({ auth: login(site) }).fail(site.url)).toEqual(
      errorLike('login-failed', 'add it to "origin"'),
    );
    const byGet = login(site, { url: `${site.url}/get` });
    expect(await open({ auth: byGet }).fail(site.url)).toEqual(errorLike('login-failed', 'in a URL'));
    expect(other.requests).toEqual([]);
    expect((await open({ auth: login(site, { origin: other.url }) }).get(site.url)).text()).toBe('in');
  });
});

test('fixed credentials reach their origin, by whatever way, and no other', async () => {
  const routes = {
    '/away': ({ url }) => redirect(new URLSearchParams(url.split('?')[1]).get('to')),
    '/': 'ok',
  };
  const a = await serve(routes);
  const b = await serve(routes);
  const auth = [
    basicAuth({ origin: a.url, username: 'ü', password: 'p:w' }),
    apiKey({ origin: a.url, key: 'k3y\n' }),
    bearerAuth({ origin: b.url, token: 't0ken' }),
  ];
  const { get, events } = open({ auth });
  const page = await get(`${a.url}/away?to=${b.url}`);
  await get(b.url.concat('/away?to=', a.url));
  const seen = ({ requests }) => requests.map(({ headers }) => [headers.authorization, headers['x-api-key']]);
  expect(seen(a)).toEqual(Array(2).fill(['Basic w7w6cDp3', 'k3y']));
  expect(seen(b)).toEqual(Array(2).fill(['Bearer t0ken', undefined]));
  expect(inspect([events, page, auth], { depth: 9 })).not.toMatch(/k3y|t0ken|w7w6/);
});

describe('an API key in the query', () => {
  const key = 'Zq9/k+y=77';
  const pair = `appid=${encodeURIComponent(key)}`;

  test('comes back through no URL, header, event, error or cache entry', async () => {
    const other = await serve({ '*': 'elsewhere' });
    const query = (url) => url.replace(/^[^?]*/, '');
    const fresh = { 'cache-control': 'max-age=60' };
    const site = await serve({
      '/moved': ({ url }) => redirect(`/page${query(url)}&z=1`, 301, fresh),
      '/page': ({ url }) => ({ headers: { ...fresh, link: `</echo${query(url)}>; rel=next` } }),
      '/echo': ({ url }) => ({ headers: fresh, body: `<a href="/page${query(url)}">next</a>` }),
      '/away': ({ url }) => redirect(`${other.url}/${query(url)}&next=${encodeURIComponent(url)}`),
      '/refresh': ({ url }) => `<meta http-equiv=refresh content="0;url=${other.url}/${query(url)}">`,
      '/cut': (_, response) => void response.destroy(),
      '/big': 'x'.repeat(2000),
    });
    const stored: string[] = [];
    const cache = {
      get: () => undefined,
      set: (name, { meta, body }) => void stored.push(name + meta + Buffer.from(body).toString()),
      delete: () => undefined,
    };
    const auth = apiKey({ origin: site.url, key, query: 'appid' });
    const { session, get, fail, events } = open({ auth, cache, maxBodyBytes: 1000 });

    const moved = await get(`${site.url}/moved?q=a%20b&flag`);
    expect(site.requests.map(({ url }) => url)).toEqual([
      `/moved?q=a%20b&flag&${pair}`,
      `/page?q=a%20b&flag&z=1&${pair}`,
    ]);
    expect(moved.url).toBe(`${site.url}/page?q=a%20b&flag&z=1`);
    const pages = [
      moved,
      await get(`${site.url}/away`),
      await get(`${site.url}/refresh`),
      ...(await all(of(`${site.url}/echo`).pipe(paginate(session, { next: 'a' })))),
    ];
    const errors = await Promise.all(['cut', 'big', 'missing'].map((path) => fail(`${site.url}/${path}`)));
    expect(errors.map(({ code }) => code)).toEqual(['connection', 'too-large', 'http-status']);
    expect([pages.length, stored.length > 2]).toEqual([5, true]);
    const shown = [pages, errors, errors.map(({ response }) => response), events, stored, other.requests];
    expect(inspect(shown, { depth: 9, maxArrayLength: null })).not.toContain('Zq9');
  });

  test('that is short is taken out only where it is the key', async () => {
    const transport = fakeTransport({ '*': { headers: { link: '</1?k=1&n=1&ak=12>' } } });
    const { get } = open({ transport, auth: apiKey({ origin: 'https://a.example', key: '1', query: 'k' }) });
    const page = await get('https://a.example/1?ok=1');
    expect([page.url, page.headers.link]).toEqual(['https://a.example/1?ok=1', '</1?n=1&ak=12>']);
  });
});

test('token calls go through the session’s transport, and a bad answer shows no token', async () => {
  const transport = fakeTransport({
    '/token': [
      { json: { access_token: 't0ken', token_type: 'mac' } },
      { json: { access_token: 't0ken', token_type: 'Bearer' } },
    ],
    '/': ({ headers }) => headers.authorization!,
  });
  const client = {
    origin: 'https://a.example',
    tokenUrl: 'https://id.example/token',
    clientId: 'a',
    clientSecret: 'b',
  };
  const { get, fail } = open({ transport, auth: oauthClientCredentials(client) });
  const error = await fail('https://a.example/');
  expect(error).toEqual(errorLike('login-failed', 'token_type'));
  expect(inspect(error)).not.toContain('t0ken');
  expect((await get('https://a.example/')).text()).toBe('Bearer t0ken');
});

test('token calls keep to the session’s TLS settings and proxy', async () => {
  const { ca, server } = await certificates();
  const granted = { access_token: 't', token_type: 'bearer' };
  const issuer = await listen(
    createServer(server, (_, response) => response.end(JSON.stringify(granted))),
    'https',
  );
  const api = await serve({ '/': ({ headers }) => headers.authorization });
  const auth = (tokenUrl) =>
    oauthClientCredentials({ origin: api.url, tokenUrl, clientId: 'a', clientSecret: 'b' });
  expect(await open({ auth: auth(issuer.url) }).fail(api.url)).toEqual(errorLike('tls'));
  expect((await open({ auth: auth(issuer.url), tls: { ca } }).get(api.url)).text()).toBe('Bearer t');

  const proxy = await serve({ '*': { json: granted } });
  await open({ auth: auth(`${api.url}/token`), proxy: proxy.url, robots: 'ignore' }).get(api.url);
  expect(proxy.requests.map(({ url }) => url)).toEqual([`${api.url}/token`, `${api.url}/`]);
});

test('jsonLogin says what it got when it finds no token, and takes a path and a header', async () => {
  const transport = fakeTransport({
    '/login': { json: { user: { pass: 't0ken' } } },
    '/': ({ headers }) => headers['x-auth']!,
  });
  const options = { url: 'https://a.example/login', json: {} };
  const error = await open({ transport, auth: jsonLogin(options) }).fail('https://a.example/');
  expect(error).toEqual(errorLike('login-failed', '"user.pass"'));
  const { get } = open({ transport, auth: jsonLogin({ ...options, token: 'user.pass', header: 'X-Auth' }) });
  expect((await get('https://a.example/')).text()).toBe('t0ken');
});

test('totp reads the URI of a QR code', () => {
  // From RFC 6238, appendix B.
  const uri = 'otpauth://totp/Shop?secret=GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ&digits=8';
  expect(totp(uri, { at: 1_111_111_109_000 })).toBe('07081804');
});

const site = { url: 'https://a.example' };
const unset = undefined as never;
test.each([
  ['origin', () => bearerAuth({ origin: 'a.example', token: 't' })],
  ['origin', () => bearerAuth({ origin: 'https://*.a.example', token: 't' })],
  ['token', () => bearerAuth({ origin: site.url, token: 's3cret\nX: 1' })],
  ['fields.pw', () => login(site, { fields: { pw: unset } })],
  ['json', () => jsonLogin({ url: site.url, json: { pw: unset } })],
  ['cookies', () => createSession({ auth: login(site), cookies: false })],
  ['auth', () => createSession({ auth: { username: 's3cret' } as never })],
  ['secret', () => totp('s3cret!')],
  [
    'tokenUrl',
    () =>
      oauthClientCredentials({
        origin: site.url,
        tokenUrl: 'http://id.example',
        clientId: 'a',
        clientSecret: 'b',
      }),
  ],
])('a bad %s is refused at once, and not shown', (option, build) => {
  expect(build).toThrow(errorLike('invalid-option', `"${option}"`));
  expect(build).not.toThrow('s3cret');
});
