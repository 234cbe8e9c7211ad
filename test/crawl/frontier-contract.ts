import { setTimeout as delay } from 'node:timers/promises';
import { map, Subject, take, tap } from 'rxjs';
import { crawl, type CrawlEvent, type Frontier, type Page, type ScrapeError } from 'rxscrape';
import { fakeTransport } from 'rxscrape/testing';
import { redirect, serve } from '../support/server.js';
import { all, errorLike, failure, open } from '../support/session.js';

export const links = (...hrefs) => hrefs.map((href) => `<a href="${href}">link</a>`).join('');

export const pathOf = ({ url }: { url: string }) => url.replace(/^\w+:\/\/[^/]+/, '');

/** A route for `*`: pages 0 to `size` - 1, each with links to three more, to its parent and to the first. */
export const tree = (size) => (request) => {
  const page = Number(request.url.slice(1));
  const next = [1, 2, 3].map((step) => page * 3 + step).filter((each) => each < size);
  return links(...[...next, Math.floor(page / 3), 0].map((each) => `/${each}`));
};

/** Starts a crawl whose values are its pages' paths. */
export function start(seeds, options = {}, sessionOptions = {}) {
  const events: CrawlEvent[] = [];
  const errors: ScrapeError[] = [];
  const { session } = open(sessionOptions);
  const paths$ = crawl(session, seeds, {
    ...(!('routes' in options) && { follow: 'a', each: map((page: Page) => pathOf(page)) }),
    warnUnmatched: false,
    onEvent: (event) => events.push(event),
    onError: (error) => errors.push(error),
    ...options,
  });
  return { paths$, events, errors, session, sorted: async () => (await all(paths$)).sort() };
}

/** What a crawl does on any frontier. `make` gives a new one, or nothing for the default. */
export function frontierContract(make: () => Frontier | undefined) {
  const run = (seeds, options = {}, sessionOptions = {}) =>
    start(seeds, { frontier: make(), ...options }, sessionOptions);

  test('fetches every page once, and counts them', async () => {
    const site = await serve({ '*': tree(40) });
    const { sorted, events } = run([`${site.url}/0`]);
    expect(new Set(await sorted()).size).toBe(40);
    expect(site.requests).toHaveLength(40);
    const progress = { queued: 0, inFlight: 0, done: 40, skipped: 0, failed: 0 };
    expect(events.at(-1)).toMatchObject({ type: 'end', reason: 'finished', progress });
  });

  test('tells URLs apart as a server would, and fetches them as written', async () => {
    const hrefs = [
      '/id/aB',
      '/id/Ab',
      '/id/aB#top',
      '/q?b=%7e&a=1',
      '/q?a=1&b=~',
      '/a%2Fb',
      '/a%2fb',
      '/a/b',
    ];
    const site = await serve({ '/': links(...hrefs), '*': '' });
    await run(site.url).sorted();
    expect(site.requests.map(pathOf).sort()).toEqual([
      '/',
      '/a%2Fb',
      '/a/b',
      '/id/Ab',
      '/id/aB',
      '/q?b=%7e&a=1',
    ]);
  });

  test('tells POST bodies apart, and sends their bytes', async () => {
    const site = await serve({ '/search': redirect('/results', 303), '/results': '' });
    const post = (q) => ({ url: `${site.url}/search`, json: { q } });
    expect(await run([post('é'), post('b'), post('é')]).sorted()).toEqual(['/results', '/results']);
    expect(site.requests.flatMap(({ body }) => body || []).sort()).toEqual(['{"q":"b"}', '{"q":"é"}']);
  });

  test('processes a page once, however many URLs redirect to it', async () => {
    const site = await serve({
      '/': links('/a', '/b', '/c', '/linked'),
      '/a': redirect('/page'),
      '/b': redirect('/page#part'),
      '/c': redirect('/linked'),
      '*': links('/page'),
    });
    const { sorted, events } = run(site.url);
    expect(await sorted()).toEqual(['/', '/linked', '/page']);
    expect(events.at(-1)?.progress).toMatchObject({ done: 3, skipped: 2 });
  });

  test('gives exactly maxPages pages, whatever fails or is skipped', async () => {
    const pages = Array.from({ length: 20 }, (_, index) => `/p${index}`);
    const site = await serve({
      '/gone': { status: 404 },
      '/logo': { headers: { 'content-type': 'image/png' } },
      '/again': redirect('/'),
      '*': links('/gone', '/logo', '/again', ...pages, ...pages),
    });
    const { sorted, events } = run(site.url, { maxPages: 5, concurrency: 50 });
    expect(await sorted()).toEqual(['/', '/p0', '/p1', '/p2', '/p3']);
    expect(site.requests.filter(({ url }) => url.startsWith('/p'))).toHaveLength(4);
    expect(events.at(-1)).toMatchObject({ reason: 'max-pages', progress: { queued: 16 } });
  });

  test('stops at maxDepth', async () => {
    const site = await serve({ '*': tree(100) });
    expect(await run(`${site.url}/0`, { maxDepth: 2 }).sorted()).toHaveLength(13);
  });

  test('goes on past failures, and follows the links of a page on which each failed', async () => {
    const site = await serve({ '/': links('/gone', '/bad'), '/bad': links('/behind'), '/behind': '' });
    const each = map((page: Page) => (page.url.endsWith('/bad') ? JSON.parse('{') : pathOf(page)));
    const { sorted, errors, events } = run([site.url, 'nonsense'], { each });
    expect(await sorted()).toEqual(['/', '/behind']);
    expect(errors.map(({ code }) => code).sort()).toEqual(['http-status', 'invalid-url', 'unexpected']);
    const gone = { type: 'failed', url: `${site.url}/gone`, referrer: `${site.url}/`, status: 404 };
    expect(events).toContainEqual(expect.objectContaining(gone));
  });

  test('errors when nothing succeeded, but not when there was nothing to do', async () => {
    const site = await serve({});
    expect(await failure(run([`${site.url}/a`, `${site.url}/b`]).paths$)).toEqual(
      errorLike('http-status', 'no page of the crawl succeeded, and 2 failed'),
    );
    expect(await run([]).sorted()).toEqual([]);
  });

  test('lets no stuck host hold up another, however long its queue', async () => {
    const stuck = await serve({ '*': () => undefined });
    const quick = await serve({ '*': tree(30) });
    const seeds = [...Array.from({ length: 2000 }, (_, index) => `${stuck.url}/${index}`), `${quick.url}/0`];
    expect(await all(run(seeds).paths$.pipe(take(30)))).toHaveLength(30);
    expect(stuck.requests.length).toBeLessThanOrEqual(4);
  });

  test('never has more pages fetched and unprocessed than its concurrency', async () => {
    const site = await serve({ '*': tree(20) });
    const gaps: number[] = [];
    for await (const path of run(`${site.url}/0`, { concurrency: 3 }).paths$) {
      await delay(path === '/2' ? 100 : 5);
      gaps.push(site.requests.length - gaps.length);
    }
    expect([gaps.length, Math.max(...gaps)]).toEqual([20, 3]);
  });

  test('takes seeds from an async iterable', async () => {
    const site = await serve({ '*': '' });
    async function* seeds() {
      for (const page of [1, 2, 1, 3]) yield await delay(5, `${site.url}/${page}`);
    }
    expect(await run(seeds()).sorted()).toEqual(['/1', '/2', '/3']);
  });

  test('processes what it has requested when it is drained', async () => {
    const site = await serve({ '*': tree(200) });
    const drainOn = new Subject<void>();
    const { paths$, events } = run(`${site.url}/0`, { drainOn });
    const paths = await all(paths$.pipe(tap((path) => path === '/5' && drainOn.next())));
    expect(paths.sort()).toEqual(site.requests.map(pathOf).sort());
    expect(paths.length).toBeLessThan(100);
    expect(events.at(-1)).toMatchObject({ reason: 'drained', progress: { inFlight: 0, done: paths.length } });
  });

  test("sends a seed's own credentials", async () => {
    const site = await serve({ '*': '' });
    await run([{ url: `${site.url}/?token=t0`, headers: { 'x-api-key': 'k0' } }]).sorted();
    expect(site.requests).toMatchObject([{ url: '/?token=t0', headers: { 'x-api-key': 'k0' } }]);
  });
}

/** What a frontier that outlives its crawl adds. `dump` gives all that it has stored, as text. */
export function durableContract(make, dump: () => Promise<string> | string) {
  test('carries on where it stopped, says when it is finished, and can be reset', async () => {
    const site = await serve({ '*': tree(30) });
    const frontier = make();
    const run = (options = {}) => start(`${site.url}/0`, { frontier, ...options });
    const first = await run({ maxPages: 10 }).sorted();
    expect(await frontier.status()).toMatchObject({ finished: false, done: 10 });
    const second = await run().sorted();
    expect([first.length, second.length, site.requests.length]).toEqual([10, 20, 30]);
    expect(await frontier.status()).toEqual({ finished: true, queued: 0, done: 30, skipped: 0, failed: 0 });

    const third = run();
    expect(await third.sorted()).toEqual([]);
    expect(third.events).toMatchObject([{ type: 'end', reason: 'already-finished' }]);
    await frontier.reset();
    expect(await frontier.status()).toMatchObject({ finished: false, done: 0 });
    expect(await run().sorted()).toHaveLength(30);
  });

  test('does again a redirected page that was cancelled halfway, with the scope that it gave', async () => {
    const www = await serve({ '/home': links('/next'), '/next': redirect('/last'), '/last': '' });
    const apex = await serve({ '/': redirect(`${www.url}/home`) });
    const frontier = make();
    expect(await all(start(apex.url, { frontier }).paths$.pipe(take(1)))).toEqual(['/home']);
    expect(await start(apex.url, { frontier, maxPages: 1 }).sorted()).toEqual(['/home']);
    expect(await start(apex.url, { frontier }).sorted()).toEqual(['/last']);
  });

  test('lists failed URLs, and tries them again', async () => {
    const routes = { '/': links('/a', '/b'), '/a': { status: 500 } as unknown, '/b': '', '/c': '' };
    const site = await serve(routes);
    const frontier = make();
    await start(site.url, { frontier }).sorted();
    const failed = { url: `${site.url}/a`, referrer: `${site.url}/`, code: 'http-status', status: 500 };
    expect(await frontier.failed()).toMatchObject([{ ...failed, retryable: true }]);
    expect(await frontier.failed({ limit: 0 })).toEqual([]);

    routes['/a'] = links('/b', '/c');
    expect(await frontier.retryFailed()).toBe(1);
    expect(await frontier.status()).toMatchObject({ finished: false, queued: 1, failed: 0 });
    expect(await start(site.url, { frontier }).sorted()).toEqual(['/a', '/c']);
    expect(await frontier.failed()).toEqual([]);
  });

  test("stores no credentials, and keeps the session's headers at home after a resume", async () => {
    const other = await serve({ '*': '' });
    const site = await serve({ '/': links('/inner', other.url), '/gone': { status: 404 }, '*': '' });
    const seeds = [
      `${site.url.replace('//', '//ada:hunter1@')}/?api_key=hunter2`,
      { url: `${site.url}/form`, form: { password: 'hunter3' } },
      { url: `${site.url}/gone?token=hunter4`, headers: { 'x-house': 'hunter5' } },
    ];
    const frontier = make();
    const headers = { 'x-api-key': 'hunter6' };
    await start(seeds, { frontier, scope: 'any', maxPages: 1 }, { headers }).sorted();
    const halfway = await dump();
    await start(seeds, { frontier, scope: 'any' }, { headers }).sorted();

    expect(halfway).toContain('/inner');
    const encoded = ['ada:hunter1', 'password=hunter3'].map((text) => btoa(text).replace(/=/g, ''));
    expect(halfway + (await dump())).not.toMatch(new RegExp(['hunter', ...encoded].join('|')));
    expect(site.requests.map((request) => request.headers['x-api-key'])).toEqual(Array(4).fill('hunter6'));
    expect(site.requests.map(({ body }) => body)).toContain('password=hunter3');
    expect(other.requests.map((request) => request.headers['x-api-key'])).toEqual([undefined]);
  });

  test('refuses a link whose headers it could not keep', async () => {
    const site = await serve({ '*': '' });
    const follow = () => ({ url: '/a', headers: { authorization: 'Bearer hunter' } });
    const { sorted, errors } = start(site.url, { frontier: make(), follow });
    expect(await sorted()).toEqual(['/']);
    expect(errors).toEqual([errorLike('invalid-option', 'the header "authorization"')]);
  });

  test('keeps a public page from leading to a private address after a resume', async () => {
    const inner = await serve({ '*': '' });
    const frontier = make();
    const transport = fakeTransport({ '/': { body: links(`${inner.url}/admin`), address: '93.184.216.34' } });
    await start('https://a.example/', { frontier, scope: 'any', maxPages: 1 }, { transport }).sorted();
    const { sorted, errors } = start([], { frontier, scope: 'any' });
    await sorted();
    expect([errors, inner.connections]).toEqual([[errorLike('private-address')], 0]);
  });
}
