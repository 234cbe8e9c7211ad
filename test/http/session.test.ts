import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { buffer } from 'node:stream/consumers';
import { inspect, promisify } from 'node:util';
import { gzipSync } from 'node:zlib';
import { mergeMap, of } from 'rxjs';
import { createSession } from 'rxscrape';
import { builtPackage } from '../support/built.js';
import { inTurn, serve, serveRaw } from '../support/server.js';
import { all, errorLike, failure, open } from '../support/session.js';

describe('requests', () => {
  test('says who it is, and keeps its connection alive', async () => {
    const site = await serve({ '*': 'hi' });
    const { get } = open({ headers: { 'X-Team': 'prices' } });
    const page = await get(`${site.url}/a?#top`);
    await get(new URL('/b', site.url));
    expect([page.status, page.text(), page.redirects, page.headers['content-type']]).toEqual([
      200,
      'hi',
      [],
      'text/html',
    ]);
    expect(site.requests[0]).toMatchObject({
      url: '/a?',
      headers: { 'user-agent': expect.stringMatching(/^rxscrape\//), 'x-team': 'prices' },
    });
    expect(site.connections).toBe(1);
  });

  test.each([
    [
      { form: { q: 'a b&é', tag: [1, 2], none: undefined } },
      'application/x-www-form-urlencoded',
      'q=a+b%26%C3%A9&tag=1&tag=2',
    ],
    [{ form: new URLSearchParams('a=1') }, 'application/x-www-form-urlencoded', 'a=1'],
    [{ json: { a: [1] } }, 'application/json', '{"a":[1]}'],
    [{ body: Buffer.from('<a/>'), headers: new Headers({ 'Content-Type': 'text/xml' }) }, 'text/xml', '<a/>'],
  ])('posts %j', async (given, type, body) => {
    const site = await serve({ '/': 'ok' });
    await open().get({ url: site.url, ...given });
    expect(site.requests).toMatchObject([{ method: 'POST', headers: { 'content-type': type }, body }]);
  });

  test('takes any record with a url', async () => {
    const site = await serve({ '/': 'ok' });
    expect((await open().get({ url: site.url, lastmod: new Date(), rel: [] })).text()).toBe('ok');
  });

  test('sends nothing before it is subscribed, and again for each subscription', async () => {
    const site = await serve({ '/': inTurn('1', '2') });
    const page$ = open().session.request(site.url);
    expect(site.connections).toBe(0);
    expect([(await all(page$))[0]?.text(), (await all(page$))[0]?.text()]).toEqual(['1', '2']);
  });

  test('turns user:password@ into a header, and keeps it out of errors and events', async () => {
    const site = await serve({ '/': { status: 500 } });
    const { fail, events } = open({ headers: { 'x-api-key': 'hunter3' } });
    const error = await fail(`${site.url.replace('//', '//ada:hunter2@')}/?token=hunter4`);
    expect(site.requests[0]?.headers.authorization).toBe(`Basic ${btoa('ada:hunter2')}`);
    expect(inspect([error, events], { depth: null })).not.toMatch(/hunter|YWRh/);
  });

  test('an error page can be read', async () => {
    const site = await serve({
      '/': { status: 404, headers: { 'content-encoding': 'gzip' }, body: gzipSync('gone') },
    });
    const error = await open().fail(site.url);
    expect(error).toMatchObject({ code: 'http-status', status: 404, retryable: false, url: `${site.url}/` });
    expect(error.response?.text()).toBe('gone');
  });

  test('does not download a type that is not wanted', async () => {
    const site = await serve({
      '/': (_, response) => response.writeHead(200, { 'content-type': 'application/zip' }).write('PK'),
    });
    expect(await open().fail(site.url, { accepts: (type) => type === 'text/html' })).toEqual(
      errorLike('wrong-content-type', 'application/zip'),
    );
    await site.allClosed();
  });

  test.each([
    ['shop.example/a', 'invalid-url', 'must be absolute'],
    ['localhost:3000/a', 'invalid-url', 'must be absolute'],
    ['http://', 'invalid-url', 'check its host'],
    [undefined, 'invalid-url', 'undefined'],
    [{ url: 'https://a.example/', params: {} }, 'invalid-option', '"params" is unknown'],
    ['gopher://a.example/', 'unsupported-scheme', '"gopher:"'],
    [{ url: 'https://a.example/', body: {} }, 'invalid-option', 'goes in json or form'],
    [{ url: 'https://a.example/', body: '', json: 1 }, 'invalid-option', 'only one of'],
    [{ url: 'https://a.example/', json: 1n }, 'invalid-option', 'cannot be written as JSON'],
    [{ url: 'https://a.example/', headers: { a: 'b\r\nc: d' } }, 'invalid-option', '"headers.a"'],
  ])('refuses the target %#', async (target, code, words) => {
    expect(await open({ transport: () => of() }).fail(target)).toEqual(errorLike(code, words));
  });
});

test.each([
  [{ concurrency: 0 }, 'option "concurrency" must be a whole number from 1, but is 0'],
  [{ retries: 3 }, 'option "retries" is unknown'],
  [{ retry: { baseMs: -1 } }, '"retry.baseMs"'],
  [{ timeout: 5000 }, '"timeout" must be an object'],
  [{ robots: true }, '"obey" or "ignore"'],
  [{ perHost: { overrides: { 'https://a.example': {} } } }, '"perHost.overrides"'],
  [{ proxy: 'ada:hunter2@proxy' }, '"proxy"'],
  [{ tls: { ca: './ca.pem' } }, 'not its path'],
  [{ schemes: { 'ftp:': () => of() } }, '"schemes.ftp:"'],
])('refuses the options %j', (options, words) => {
  expect(() => createSession(options)).toThrow(errorLike('invalid-option', words));
  expect(() => createSession(options)).not.toThrow(/hunter2/);
});

describe('streams', () => {
  test('gives the body as it arrives, past the size cap', async () => {
    const body = Buffer.alloc(300_000, 'a');
    const site = await serve({ '/': { headers: { 'content-encoding': 'gzip' }, body: gzipSync(body) } });
    const read$ = open({ maxBodyBytes: 10 })
      .session.stream(site.url)
      .pipe(mergeMap(({ chunks }) => buffer(chunks)));
    expect((await all(read$))[0]?.equals(body)).toBe(true);
  });

  test.each(['Content-Length: 65536\r\n', ''])(
    'outlasts a server that has finished and gone (%j)',
    async (framing) => {
      const site = await serveRaw(`HTTP/1.1 200 OK\r\n${framing}\r\n${'a'.repeat(65_536)}`);
      const read$ = open({ robots: 'ignore' })
        .session.stream(site.url)
        .pipe(mergeMap(({ chunks }) => site.allClosed().then(() => buffer(chunks))));
      expect((await all(read$))[0]?.length).toBe(65_536);
    },
  );

  test('does not repeat a body that breaks off', async () => {
    const site = await serve({ '/': (_, response) => response.write('half', () => response.destroy()) });
    const { session } = open({ retry: { baseMs: 0 } });
    expect(await failure(session.stream(site.url).pipe(mergeMap(({ chunks }) => buffer(chunks))))).toEqual(
      errorLike('connection'),
    );
    expect(site.requests).toHaveLength(1);
  });
});

describe('stopping', () => {
  const stalled = async () => {
    const arrivals = new EventTarget();
    const site = await serve({ '/': () => arrivals.dispatchEvent(new Event('request')) });
    return { site, arrived: once(arrivals, 'request') };
  };

  test('unsubscribing closes the socket, and opens no other', async () => {
    const { site, arrived } = await stalled();
    const subscription = open().session.request(site.url).subscribe();
    await arrived;
    subscription.unsubscribe();
    await site.allClosed();
    expect([site.sockets.size, site.connections]).toEqual([0, 1]);
  });

  test('close fails what is unfinished and what comes later', async () => {
    const { site, arrived } = await stalled();
    const { session, fail } = open();
    const pending = fail(site.url);
    await arrived;
    await session.close();
    expect([await pending, await fail(site.url)]).toEqual([errorLike('closed'), errorLike('closed')]);
    await site.allClosed();
  });

  test('a process exits without close, even after abandoning requests', async () => {
    const site = await serve({
      '/ok': 'ok',
      '/stall': () => undefined,
      '/busy': { status: 503, headers: { 'retry-after': '50' } },
    });
    const script = `
      import { from, take } from 'rxjs';
      import { createSession, fetchPages } from 'rxscrape';
      const urls = ['/stall', '/ok', '/busy', ...Array(50).fill('/stall')].map((path) => '${site.url}' + path);
      from(urls).pipe(fetchPages(createSession()), take(1)).subscribe((page) => console.log(page.text()));`;
    const { stdout } = await promisify(execFile)(process.execPath, ['--input-type=module', '-e', script], {
      cwd: builtPackage(),
      timeout: 25_000,
    });
    expect(stdout).toBe('ok\n');
  });
});

test.each(['https://ada:hunter 2@a.example:99999/', 'ada:hunter2@a.example/x'])(
  'the invalid URL %s is shown without its password',
  async (url) => {
    const error = await open().fail(url);
    expect([error.code, `${error.message} ${error.url}`.includes('hunter')]).toEqual(['invalid-url', false]);
  },
);

test('a form whose entries cannot be seen is refused, not sent empty', async () => {
  const site = await serve({ '/': 'ok' });
  for (const form of [new FormData(), new Map([['q', 'tea']])])
    expect(await open().fail({ url: site.url, form })).toEqual(errorLike('invalid-option', '"form"'));
});
