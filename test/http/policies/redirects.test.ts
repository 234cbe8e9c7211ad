import { from, mergeMap } from 'rxjs';
import { redirect, serve, serveRaw } from '../../support/server.js';
import { all, errorLike, open } from '../../support/session.js';

describe('cookies', () => {
  test('are stored and rebuilt on every hop', async () => {
    const site = await serve({
      '/a': redirect('/b', 302, {
        'set-cookie': ['one=1', 'bad=1; Domain=other.example', '', 'deep=1; Path=/c'],
      }),
      '/b': redirect('/c', 301, { 'set-cookie': ['one=2', 'gone=1; Max-Age=0'] }),
      '/c': 'end',
    });
    const page = await open().get(`${site.url}/a`);
    expect(site.requests.map(({ headers }) => headers.cookie)).toEqual([undefined, 'one=1', 'deep=1; one=2']);
    expect([page.url, page.redirects, page.request.url]).toEqual([
      `${site.url}/c`,
      [`${site.url}/a`, `${site.url}/b`],
      `${site.url}/a`,
    ]);
  });

  test('a page may redirect to itself to set one, and only the cap ends a loop', async () => {
    const site = await serve({
      '/p': ({ headers }) => (headers.cookie ? 'in' : redirect('/p', 302, { 'set-cookie': 'a=1' })),
    });
    expect((await open().get(`${site.url}/p`)).text()).toBe('in');
    expect(await open({ cookies: false, maxRedirects: 3 }).fail(`${site.url}/p`)).toEqual(
      errorLike('too-many-redirects', 'more than 3'),
    );
    expect(site.requests).toHaveLength(2 + 4);
  });

  test('come from error pages too, and join a hand-set header', async () => {
    const site = await serve({
      '/a': { status: 403, headers: { 'set-cookie': ['a=1', 'b=1'] } },
      '/b': 'ok',
    });
    const { get, fail } = open();
    await fail(`${site.url}/a`);
    await get({ url: `${site.url}/b`, headers: { cookie: 'b=mine' } });
    expect(site.requests[1]?.headers.cookie).toBe('b=mine; a=1');
  });
});

test.each([
  [Buffer.from('/menü?q=%20%A4'), '/men%C3%BC?q=%20%A4'],
  [Buffer.from('/menü', 'latin1'), '/men%FC'],
])('follows the raw bytes of Location %#', async (location, path) => {
  const target = await serve({ '*': 'ok' });
  const site = await serveRaw(
    Buffer.concat([
      Buffer.from(`HTTP/1.1 302 Found\r\nContent-Length: 0\r\nLocation: ${target.url}`),
      location,
      Buffer.from('\r\n\r\n'),
    ]),
  );
  await open({ robots: 'ignore' }).get(site.url);
  expect(target.requests[0]?.url).toBe(path);
});

test('credentials stay with their origin', async () => {
  const other = await serve({ '/': 'ok' });
  const site = await serve({ '/a': redirect('/b'), '/b': redirect(other.url) });
  const headers = { authorization: 'Bearer t', cookie: 'a=1', 'accept-language': 'de' };
  await open({ headers: { 'x-api-key': 'k' } }).get({ url: `${site.url}/a`, headers });
  expect(site.requests[1]?.headers).toMatchObject({ ...headers, 'x-api-key': 'k' });
  expect(Object.keys(other.requests[0]!.headers).sort()).toEqual([
    'accept',
    'accept-encoding',
    'accept-language',
    'connection',
    'host',
    'user-agent',
  ]);
});

test.each([
  [301, 'GET', '', undefined],
  [302, 'GET', '', undefined],
  [303, 'GET', '', undefined],
  [307, 'POST', '1', 'application/json'],
  [308, 'POST', '1', 'application/json'],
])('a POST that gets %i goes on as %s', async (status, method, body, type) => {
  const site = await serve({ '/a': redirect('/b', status), '/b': 'ok' });
  await open().get({ url: `${site.url}/a`, json: 1 });
  const [, second] = site.requests;
  expect([second?.method, second?.body, second?.headers['content-type']]).toEqual([method, body, type]);
  expect(second?.headers['content-length']).toBe(body ? '1' : undefined);
});

test.each([
  ['<meta http-equiv="refresh" content="0; url=/to">', '/to'],
  [`<META CONTENT="0;URL='to'" HTTP-EQUIV=Refresh>`, '/to'],
  ['<base href="/v2/"><meta http-equiv=refresh content="0,to?a&amp;b">', '/v2/to?a&b'],
  ['<meta http-equiv=refresh content=" 0.5 /to">', '/to'],
  ['<meta http-equiv=refresh content=&#48;;/to>', '/to'],
  ['<noscript><meta http-equiv=refresh content="0; url=/to"></noscript>', '/'],
  ['<!-- <meta http-equiv=refresh content="0; url=/to"> -->', '/'],
  ['<meta http-equiv=refresh content="30; url=/to">', '/'],
  ['<meta http-equiv=refresh content="0">', '/'],
  ['{"html":"<meta http-equiv=refresh content=0;/to>"}', '/'],
  ['<meta http-equiv=refresh content="0; url=shop://open">', '/'],
])('%s ends at %s', async (markup, path) => {
  const site = await serve({ '/': markup, '*': 'there' });
  expect((await open().get(site.url)).url).toBe(site.url + path);
});

test.each([
  [redirect('http://'), 'invalid-url'],
  [redirect('file:///notes.txt'), 'unsupported-scheme'],
  [{ status: 302 }, 'http-status'],
  [redirect('/elsewhere'), 'out-of-scope'],
])('fails on %j', async (route, code) => {
  const site = await serve({ '/': route });
  expect(await open().fail(site.url, { inScope: (url) => !url.includes('elsewhere') })).toEqual(
    errorLike(code),
  );
  expect(site.requests).toHaveLength(1);
});

test('a refresh that begins within the first 64 KiB may end after them', async () => {
  const markup = `${' '.repeat(2 ** 16 - 25)}<meta http-equiv=refresh content="0; url=/to">`;
  const site = await serve({ '/': markup, '*': 'there' });
  expect((await open().get(site.url)).url).toBe(`${site.url}/to`);
});

test('a Refresh header is followed by its raw UTF-8, and a stream that has one still ends', async () => {
  const target = await serve({ '*': 'there' });
  const site = await serveRaw(
    Buffer.from(
      `HTTP/1.1 200 OK\r\nConnection: close\r\nContent-Length: 4\r\nRefresh: 0;url=${target.url}/menü\r\n\r\nhere`,
    ),
  );
  const { session, get } = open({ robots: 'ignore' });
  expect((await get(site.url)).url).toBe(`${target.url}/men%C3%BC`);
  const chunks = await all(session.stream(site.url).pipe(mergeMap((page) => from(page.chunks))));
  expect(Buffer.concat(chunks).toString()).toBe('here');
});
