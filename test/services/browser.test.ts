import { jest } from '@jest/globals';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { concatMap, lastValueFrom, map } from 'rxjs';
import { text as readText } from 'node:stream/consumers';
import {
  apiKey,
  crawl,
  createSession,
  extract,
  link,
  parseHtml,
  readHtml,
  select,
  text,
  type SessionFacts,
} from 'rxscrape';
import { browserTransport } from 'rxscrape/browser';
import { findChromium } from '../../src/browser/find-chromium.js';
import { scratchFolder } from '../support/daemon.js';
import { afterTest, redirect, serve } from '../support/server.js';
import { all, errorLike, open } from '../support/session.js';

const rendering = (options = {}, sessionOptions = {}) =>
  open({ transport: browserTransport(options), ...sessionOptions });
const script = (code) => `<body><script type=module>${code}</script>`;
const show = (expression) => script(`document.body.innerHTML = '<p id=done>' + ${expression}`);
const shown = (page) =>
  readHtml(page.body, { contentType: page.headers['content-type'] }).selectOne('#done')?.text();
const paths = (site) => site.requests.map(({ url }) => url).filter((url) => url !== '/favicon.ico');

/** A route that never answers. `asked` and `dropped` resolve when a request arrives and when its sender hangs up. */
function hanging() {
  const on = { asked: () => undefined as unknown, dropped: () => undefined as unknown };
  const [asked, dropped] = ['asked', 'dropped'].map((name) => new Promise((resolve) => (on[name] = resolve)));
  const route = (_, response) => {
    response.on('close', on.dropped);
    on.asked();
  };
  return { route, asked, dropped };
}

test('gives an ordinary page, once its scripts have run', async () => {
  const site = await serve({
    '/': {
      body: Buffer.from(
        `<meta charset=latin1><img src=/photo>${show(`'\x80' + await (await fetch('/api')).json() + '<a href=next></a>'`)}`,
        'latin1',
      ),
    },
    '/api': { json: 5 },
    '/late': script(
      `setTimeout(() => { history.pushState(0, '', '/app/'); document.body.innerHTML = '<p id=done>late' }, 900)`,
    ),
    '/plain': show('1'),
  });
  const { session, get } = rendering(
    {
      waitFor: (url) => (url.endsWith('/late') ? '#done' : undefined),
      when: (url) => !url.endsWith('/plain'),
    },
    { userAgent: 'testbot/1', headers: { 'x-api-key': 'secret' } },
  );
  const records = session
    .request(site.url)
    .pipe(parseHtml(), select('#done'), extract({ price: text(), next: link('a') }));
  expect(await all(records)).toEqual([{ price: '€5', next: `${site.url}/next` }]);
  expect(paths(site)).toEqual(['/', '/api']);
  expect(
    site.requests.slice(0, 2).map(({ headers }) => [headers['user-agent'], headers['x-api-key']]),
  ).toEqual([
    ['testbot/1', 'secret'],
    ['testbot/1', undefined],
  ]);

  const late = await get(`${site.url}/late`);
  expect([shown(late), late.url]).toEqual(['late', `${site.url}/app/`]);
  expect(shown(await get(`${site.url}/plain`))).toBeUndefined();
  expect((await get(`${site.url}/api`)).text()).toBe('5');
  const streamed = session.stream(site.url).pipe(concatMap(({ chunks }) => readText(chunks)));
  expect(await lastValueFrom(streamed)).toContain('<p id="done">€5');
}, 90_000);

test("shares the session's cookies, both ways", async () => {
  const site = await serve({
    '/': {
      headers: { 'set-cookie': ['sent=1', 'changed=old'] },
      body: script(`const seen = document.cookie;
        for (const cookie of ['changed=new', 'doomed=;max-age=0', 'scripted=é;max-age=600']) document.cookie = cookie;
        await fetch('/api');
        document.body.innerHTML = '<p id=done>' + seen`),
    },
    '/api': { headers: { 'set-cookie': 'api=1; HttpOnly' } },
  });
  const { session, get } = rendering({ waitFor: '#done' });
  session.cookies.set({ name: 'login', value: 'ada', domain: '127.0.0.1', httpOnly: true });
  session.cookies.set({ name: 'doomed', value: '1', domain: '127.0.0.1' });
  session.cookies.set({ name: '__Host-unfit', value: '1', domain: '.a.example' });
  expect(
    shown(await get(site.url))
      ?.split('; ')
      .sort(),
  ).toEqual(['changed=old', 'doomed=1', 'sent=1']);
  expect(site.requests.find(({ url }) => url === '/api')?.headers.cookie).toContain('login=ada');
  expect(session.cookies.header(site.url).split('; ').sort()).toEqual([
    'api=1',
    'changed=new',
    'login=ada',
    'scripted=Ã©',
    'sent=1',
  ]);
  expect(session.cookies.get()).toHaveLength(6);

  const without = rendering({ waitFor: '#done' }, { cookies: false });
  expect(shown(await without.get(site.url))).toContain('sent=1');
  expect(without.session.cookies.get()).toEqual([]);
}, 90_000);

test("every hop of the main frame meets the session's policies, scripted ones too", async () => {
  const site = await serve({
    '/robots.txt': { headers: { 'content-type': 'text/plain' }, body: 'User-agent: *\nDisallow: /private' },
    '/old': redirect('/scripted'),
    '/scripted': script(`location.replace('/gate')`),
    '/gate': ({ headers }) =>
      headers.cookie ? show(`'in'`) : `<script>document.cookie = 'ok=1'; location.reload()</script>`,
    '/sneaky': script(`open('/private/popup'); location = '/private'`),
    '/posting': `<form method=post action=/private></form><script>document.forms[0].submit()</script>`,
  });
  const { get, fail } = rendering({ waitFor: '#done' });
  const page = await get(`${site.url}/old`);
  expect([shown(page), page.url]).toEqual(['in', `${site.url}/gate`]);
  expect(page.redirects).toEqual(['/old', '/scripted', '/gate'].map((path) => site.url + path));
  expect(await fail(`${site.url}/sneaky`)).toEqual(errorLike('robots-disallowed'));
  expect(await fail(`${site.url}/posting`)).toEqual(errorLike('out-of-scope', 'submitForm'));
  expect(await fail(`${site.url}/absent`)).toMatchObject({ status: 404 });
  expect(paths(site).filter((path) => path.startsWith('/private'))).toEqual([]);
}, 90_000);

test('closes its tab on unsubscribe, and says what a page that never got ready showed', async () => {
  const { route, asked, dropped } = hanging();
  const site = await serve({
    '/': script(`fetch('/never')`),
    '/never': route,
    '/empty': '<h1>Sold out</h1>',
    '/busy': '<script>for (;;);</script>',
  });
  const subscription = rendering().session.request(site.url).subscribe();
  await asked;
  subscription.unsubscribe();
  await dropped;

  const { fail } = rendering({ waitFor: '#done', waitMs: 3000 });
  const [empty, busy] = await Promise.all([fail(`${site.url}/empty`), fail(`${site.url}/busy`)]);
  expect([empty, busy]).toEqual([errorLike('timeout', '"#done"'), errorLike('timeout', '"#done"')]);
  expect(empty.response?.text()).toContain('Sold out');
}, 90_000);

test('a page from a public address cannot name a private host', async () => {
  const site = await serve({
    '/': show(`await fetch('/inner').then(() => 'reached', () => 'refused')`),
    '/inner': 'x',
  });
  // The session's own connection is made to look public.
  const attach = (facts: SessionFacts) =>
    browserTransport({ waitFor: '#done' }).attach!({
      ...facts,
      network: (request) =>
        facts.network(request).pipe(map((reply) => ({ ...reply, address: '93.184.216.34' }))),
    });
  const { get } = open({ robots: 'ignore', transport: Object.assign(browserTransport(), { attach }) });
  expect(shown(await get(site.url))).toBe('refused');
  expect(paths(site)).toEqual(['/']);
}, 90_000);

test('refuses what it cannot keep', async () => {
  const site = await serve({});
  const transport = browserTransport();
  const pins = { 'a.example': [`sha256/${'A'.repeat(43)}=`] };
  expect(() => createSession({ transport, privateAddresses: 'deny' })).toThrow(
    errorLike('invalid-option', '"privateAddresses"'),
  );
  expect(() => createSession({ transport, tls: { pins } })).toThrow(
    errorLike('invalid-option', '"tls.pins"'),
  );
  const wrapped = open({ robots: 'ignore', transport: (request) => transport(request) });
  expect(await wrapped.fail(site.url)).toEqual(errorLike('invalid-option', '"when"'));
  expect(() => browserTransport({ waitFor: 'a[' })).toThrow(errorLike('invalid-selector'));
  expect(() => browserTransport({ executablePath: '/absent' })).toThrow(
    errorLike('missing-dependency', '/absent'),
  );
});

test('keeps an API key in the query from a page’s scripts', async () => {
  const site = await serve({ '/': show('location.search') });
  const auth = apiKey({ origin: site.url, key: 'secret', query: 'k' });
  const page = await rendering({ waitFor: '#done' }, { auth }).get(`${site.url}/?q=1`);
  expect([paths(site), shown(page)]).toEqual([['/?q=1&k=secret'], '?q=1']);
});

test('a crawl reads each view of an app with hash routes, through a cache and a redirect', async () => {
  const links = ['#/teas', '#!/pots', '#/', '#top', '#!', '/old#/cups'].map(
    (href) => `<a href="${href}"></a>`,
  );
  const site = await serve({
    '/': {
      headers: { 'cache-control': 'max-age=600' },
      body:
        links.join('') +
        script(`document.body.insertAdjacentHTML('beforeend', '<p id=done>in' + location.hash)`),
    },
    '/old': redirect('/'),
  });
  const views = async ({ session }, options = {}) =>
    (await all(crawl(session, site.url, { follow: 'a', each: map(shown), ...options }))).sort();
  const { session } = rendering({ waitFor: '#done' }, { cache: true });
  const expected = ['in', 'in#!/pots', 'in#/cups', 'in#/teas'];
  expect(await views({ session })).toEqual(expected);
  expect(await views({ session }, { key: ({ href }) => href })).toEqual(expected);
  expect(await views(open())).toHaveLength(1);
  expect(await views(rendering({ when: () => false }))).toHaveLength(1);
}, 90_000);

test('XHTML is rendered as XML, unless it is malformed', async () => {
  const xhtml = (markup) => ({
    headers: { 'content-type': 'application/xhtml+xml' },
    body: `<?xml version="1.0"?><html xmlns="http://www.w3.org/1999/xhtml">${markup}</html>`,
  });
  const site = await serve({
    '/': xhtml(`<head><title/><script src="/absent"/></head><body><textarea/><p id="done"><![CDATA[é<b>]]></p>
      <script>if (1 &lt; 2) document.getElementById('done').append('!')</script></body>`),
    '/malformed': xhtml('<body>a & b<br><p id="done">whole</p></body>'),
  });
  const { get } = rendering({ waitFor: '#done' });
  expect([shown(await get(site.url)), shown(await get(`${site.url}/malformed`))]).toEqual(['é<b>!', 'whole']);
}, 90_000);

// Before 1.50, playwright-core may then reject a promise of its own that nothing can handle.
const { version } = createRequire(import.meta.url)('playwright-core/package.json');
const testKill = Number(version.split('.')[1]) < 50 ? test.skip : test;

testKill(
  'pages are tried again at once if Chromium is killed while their tabs open',
  async () => {
    const folder = scratchFolder();
    const executablePath = join(folder, 'chromium');
    writeFileSync(
      executablePath,
      `#!/bin/sh\necho $$ > ${folder}/pid\nexec "${findChromium(undefined)}" "$@"`,
      { mode: 0o755 },
    );
    const kill = () => process.kill(Number(readFileSync(join(folder, 'pid'), 'utf8')), 'SIGKILL');
    const site = await serve({ '*': show('1') });
    const { get, events } = rendering({ waitFor: '#done', executablePath }, { retry: { retries: 1 } });
    await get(site.url);
    for (const afterMs of [30, 120]) {
      setTimeout(kill, afterMs);
      const pages = await Promise.all([1, 2, 3].map((page) => get(`${site.url}/${page}`)));
      expect(pages.map(shown)).toEqual(['1', '1', '1']);
    }
    const retries = events.filter(({ type }) => type === 'retry');
    expect(retries).not.toEqual([]);
    for (const retry of retries) expect(retry).toMatchObject({ code: 'unexpected' });
  },
  90_000,
);

test('a cookie that Chromium refuses is told of', async () => {
  const emitWarning = jest.spyOn(process, 'emitWarning').mockImplementation(() => undefined);
  afterTest(() => emitWarning.mockRestore());
  const site = await serve({ '/': show('1') });
  const { session, get } = rendering({ waitFor: '#done' });
  session.cookies.set({ name: 'fit', value: '1', domain: '127.0.0.1' });
  session.cookies.set({ name: '__Host-unfit', value: '1', domain: '127.0.0.1', path: '/a' });
  await get(site.url);
  expect(emitWarning.mock.calls).toEqual([
    [expect.stringContaining('"__Host-unfit"'), expect.objectContaining({ code: 'refused-cookie' })],
  ]);
}, 90_000);

test.each([
  ['HOME', 'Applications/Google Chrome.app/Contents/MacOS/Google Chrome'],
  ['LOCALAPPDATA', 'Google/Chrome/Application/chrome.exe'],
  ['PROGRAMFILES(X86)', 'Google/Chrome/Application/chrome.exe'],
  ['UNUSED', 'ms-playwright/chrome'],
])('finds a browser that is not on PATH: %s/%s', (variable, place) => {
  const env = process.env;
  afterTest(() => (process.env = env));
  process.env = { [variable]: scratchFolder() };
  const path = join(process.env[variable]!, place);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, '', { mode: 0o755 });
  expect(findChromium(undefined, variable === 'UNUSED' ? path : undefined)).toBe(path);
});
