import { createCookieJar } from 'rxscrape';
import { serve } from '../../support/server.js';
import { open } from '../../support/session.js';

/** The Cookie header at `path`, after a response with these headers. */
async function sentAfter(headers, path = '/') {
  const site = await serve({ '/set': { headers }, '*': (request) => request.headers.cookie ?? '' });
  const { get } = open();
  await get(`${site.url}/set`);
  return (await get(site.url + path)).text();
}

test.each([
  ['/Tea%20Shop', '/Tea Shop/a', 'a=1'],
  ['/Tea Shop', '/Tea%20Shop', 'a=1'],
  ['/men%C3%BC', '/menü/a', 'a=1'],
  ['/Tea%20Shop', '/Tea%20Shops', ''],
  ['/a%2Fb', '/a/b', ''],
  ['/100%', '/100%/a', 'a=1'],
])('Path=%s, at %s, sends %j', async (cookiePath, path, sent) => {
  expect(await sentAfter({ 'set-cookie': `a=1; Path=${cookiePath}` }, path)).toBe(sent);
});

test.each([
  [-60, -40, 'a=1'],
  [60, 40, ''],
  [-60, -61, ''],
  [0, 0, ''],
])('with Date at %i minutes and Expires at %i, it sends %j', async (date, expires, sent) => {
  const now = Date.now();
  const at = (minutes) => new Date(now + minutes * 60_000).toUTCString();
  expect(await sentAfter({ date: at(date), 'set-cookie': `a=1; Expires=${at(expires)}` })).toBe(sent);
});

test('a value in UTF-8 goes back byte for byte', async () => {
  const pair = Buffer.from('a=voilà').toString('latin1');
  expect(await sentAfter({ 'set-cookie': pair })).toBe(pair);
});

test('a site that sets a new cookie on every page loses its oldest, but not its login or another site’s', async () => {
  let count = 0;
  const site = await serve({
    '*': () => ({ headers: { 'set-cookie': count++ ? `c${count}=1` : 'login=1; HttpOnly' } }),
  });
  const { session, get } = open();
  session.cookies.set({ name: 'other', value: '1', domain: 'other.example' });
  while (count < 250) await get(site.url);
  const names = session.cookies.get().map(({ name }) => name);
  expect(names).toEqual(expect.arrayContaining(['other', 'login', 'c250', 'c110']));
  expect([names.includes('c2'), names.length <= 181]).toEqual([false, true]);
});

test('subdomains share the limit, and cookies that are in use outlast those that are not', () => {
  const jar = createCookieJar();
  jar.receive('https://www.shop.example/', 'used=1');
  for (let index = 0; index < 1000; index++) {
    jar.receive(`https://s${index}.shop.example/`, 'a=1');
    expect(jar.header('https://www.shop.example/')).toBe('used=1');
  }
  expect(jar.get().length).toBeLessThanOrEqual(180);
});
