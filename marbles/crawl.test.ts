import { concatMap, delay, map, of, pipe, timer } from 'rxjs';
import { crawl, type CrawlEvent, type Page, ScrapeError } from 'rxscrape';
import { codes, fakeSession, marbles, timeline, urls } from './support.js';

const A = 'https://a.example';
const links = (...hrefs) => hrefs.map((href) => `<a href="${href}"></a>`).join('');
const after = (ms, answer: unknown = '') => timer(ms).pipe(map(() => answer));
const name = map(({ url }: Page) => url.replace(`${A}/`, ''));
const follow = 'a';

/** Options that keep what a crawl reports. */
function reports() {
  const events: CrawlEvent[] = [];
  const errors: string[] = [];
  const options = { onEvent: (event) => events.push(event), onError: ({ code }) => errors.push(code) };
  return { options, errors, events, ofType: (type) => events.filter((event) => event.type === type) };
}

test(
  'follows links, and holds a slot until each completes',
  marbles(({ expectObservable }) => {
    const { session, sent } = fakeSession({ '*': after(1, links('a', 'b', 'c')) });
    const each = pipe(name, delay(2));
    expectObservable(crawl(session, [`${A}/a`], { follow, each, concurrency: 1 })).toBe('---a--b--(c|)');
    return () => expect(sent()).toEqual(['/a@0', '/b@3', '/c@6']);
  }),
);

test(
  'fetches only the seeds without follow, as they come',
  marbles(({ hot, expectObservable, expectSubscriptions }) => {
    const { session } = fakeSession({ '*': after(1, links('z')) });
    const seeds$ = hot('-a---b-a-|', { a: `${A}/a`, b: `${A}/b` });
    expectObservable(crawl(session, seeds$, { each: name })).toBe('--a---b--|');
    expectSubscriptions(seeds$.subscriptions).toBe('^--------!');
  }),
);

test(
  'aborts requests and starts no more when unsubscribed',
  marbles(({ cold, expectObservable, expectSubscriptions }) => {
    const slow = cold('-----a|', { a: '' });
    const { session, sent } = fakeSession({ '/a': after(1, links('b', 'c')), '*': slow });
    expectObservable(crawl(session, [`${A}/a`], { follow, each: name, concurrency: 1 }), '^--!').toBe('-a');
    expectSubscriptions(slow.subscriptions).toBe('-^-!');
    return () => expect(sent()).toEqual(['/a@0', '/b@1']);
  }),
);

test(
  'finishes the pages in flight when drained',
  marbles(({ cold, expectObservable }) => {
    const { session, sent } = fakeSession(
      { '*': after(2) },
      { perHost: { intervalMs: 2 }, robots: 'ignore' },
    );
    const each = pipe(name, delay(1));
    expectObservable(crawl(session, urls(9), { each, drainOn: cold('---x') })).toBe('---1-(2|)');
    return () => expect(sent()).toEqual(['/1@0', '/2@2']);
  }),
);

test(
  'goes on past a failure, and errors if nothing succeeded',
  marbles(({ expectObservable }) => {
    const { session } = fakeSession({ '/1': after(1, 404), '/2': after(3) });
    const { options, errors } = reports();
    expectObservable(crawl(session, urls(2), { each: name, ...options })).toBe('---(2|)');
    expectObservable(codes(crawl(session, urls(1), { each: name, ...options }))).toBe(
      '-#',
      {},
      'http-status',
    );
    return () => expect(errors).toEqual(['http-status', 'http-status']);
  }),
);

test(
  'reports progress',
  marbles(() => {
    const { session } = fakeSession({ '/1': after(1), '/2': after(2, 404), '*': after(5) });
    const { options, events } = reports();
    crawl(session, urls(4), { each: name, concurrency: 2, ...options }).subscribe();
    return () =>
      expect(events.map(({ type, at, progress }) => [type, at, ...Object.values(progress)])).toEqual([
        // queued, inFlight, done, skipped, failed
        ['done', 1, 2, 1, 1, 0, 0],
        ['failed', 2, 1, 1, 1, 0, 1],
        ['done', 6, 0, 1, 2, 0, 1],
        ['done', 7, 0, 0, 3, 0, 1],
        ['end', 7, 0, 0, 3, 0, 1],
      ]);
  }),
);

test(
  'fetches no more than its concurrency ahead of a sink that takes one page a second',
  marbles(() => {
    const { session, sent } = fakeSession({ '*': after(10) }, { perHost: { intervalMs: 50 } });
    const seeds = ['a', 'b', 'c', 'd', 'e'].flatMap((host) => urls(20, `https://${host}.example`));
    let freeAt = 0;
    const each = concatMap(() => timer(new Date((freeAt += 1000))));
    const gaps: number[] = [];
    crawl(session, seeds, { each, concurrency: 6 }).subscribe(() => gaps.push(sent().length - gaps.length));
    return () => expect([gaps.length, Math.max(...gaps), freeAt]).toEqual([100, 6, 100_000]);
  }),
);

test(
  'gives no slot to hosts that are paced or paused',
  marbles(({ now }) => {
    const slow = ['b', 'c', 'd', 'e', 'f', 'g'].map((host) => `https://${host}.example`);
    const { session } = fakeSession(
      { 'https://b.example/1': [{ status: 429, headers: { 'retry-after': '50' } }, ''], '*': after(10) },
      { perHost: { intervalMs: 10_000, overrides: { 'a.example': { intervalMs: 0 } } }, robots: 'ignore' },
    );
    const seeds = [...slow.flatMap((host) => urls(25, host)), ...urls(5)];
    const log = timeline(crawl(session, seeds, { each: name, concurrency: 2 }), now);
    return () => {
      expect(log.filter((line) => /^\d/.test(line)).at(-1)).toBe('5@50');
      expect(log).toHaveLength(156);
    };
  }),
);

test(
  'lets robots.txt out though every slot is taken, as each may be waiting for it',
  marbles(({ now }) => {
    const { session } = fakeSession({
      '/robots.txt': after(10, 404),
      'https://b.example/robots.txt': [500, 404],
      '*': '',
    });
    const each = pipe(
      delay<Page>(5000),
      concatMap(() => session.request('https://b.example/detail')),
      name,
    );
    const log = timeline(crawl(session, [`${A}/1`, 'https://b.example/2'], { each, concurrency: 1 }), now);
    return () =>
      expect(log).toEqual(['https://b.example/detail@5010', 'https://b.example/detail@10010', '|@10010']);
  }),
);

test(
  "lets a breaker's probe out likewise",
  marbles(({ now }) => {
    const { session } = fakeSession(
      { 'https://b.example/1': [new Error('refused'), ''], '*': '' },
      { breaker: { failures: 1, resetMs: 2000 }, robots: 'ignore' },
    );
    const each = pipe(
      delay<Page>(5000),
      concatMap(() => session.request('https://b.example/detail')),
      name,
    );
    const log = timeline(crawl(session, ['https://b.example/1', `${A}/2`], { each, concurrency: 1 }), now);
    return () =>
      expect(log).toEqual(['https://b.example/detail@5000', 'https://b.example/detail@10000', '|@10000']);
  }),
);

test(
  'reads ahead in an iterable to get past a slow host',
  marbles(({ now }) => {
    const { session } = fakeSession({ 'https://b.example/1': '', '*': after(60_000) });
    const seeds = new Set([...urls(500), 'https://b.example/1']);
    const log = timeline(crawl(session, seeds, { each: name }), now);
    return () => expect([log[0], log.length]).toEqual(['https://b.example/1@1250', 502]);
  }),
);

test(
  'counts depth by the shortest path, though a longer one is quicker',
  marbles(({ now }) => {
    const { session } = fakeSession({
      '/0': links('slow', 'quick'),
      '/slow': after(100, links('x')),
      '/quick': links('detour'),
      '/detour': links('x'),
      '/x': links('y'),
      '/y': links('z'),
    });
    const log = timeline(crawl(session, [`${A}/0`], { follow, each: name, maxDepth: 3 }), now);
    return () => expect(log).toEqual(['0@0', 'quick@0', 'slow@100', 'detour@100', 'x@100', 'y@100', '|@100']);
  }),
);

describe('when a host goes down', () => {
  const outage = (isDown, answer, given, check) =>
    marbles(({ now }) => {
      const { session, sent } = fakeSession({ '*': () => after(10, isDown(now()) ? answer : '') });
      const { options, errors, ofType } = reports();
      const log = timeline(crawl(session, urls(80), { each: name, ...options, ...given }), now);
      return () =>
        check({ pages: log.length - 1, errors, end: now(), sent: sent(), waits: ofType('outage') });
    });
  const lost = new Error('refused');

  test.each([
    ['ten seconds', 10_000, lost],
    ['eight minutes', 480_000, lost],
    ['eight minutes, with 502s', 480_000, 502],
    ['five minutes, by Retry-After', 300_000, { status: 429, headers: { 'retry-after': '300' } }],
  ])('for %s, no URL is lost', (_, ms, answer) =>
    outage(
      (at) => at > 50 && at < ms,
      answer,
      {},
      ({ pages, errors, sent }) => {
        expect([pages, errors]).toEqual([80, []]);
        expect(sent.length).toBeLessThan(120);
      },
    )(),
  );

  test(
    'for good, its URLs fail at a bounded cost',
    outage(
      (at) => at > 50,
      lost,
      {},
      ({ pages, errors, end, sent, waits }) => {
        expect([pages + errors.length, waits.length]).toEqual([80, 20]);
        expect(end).toBeLessThan(15 * 60_000);
        expect(sent.length).toBeLessThan(70);
      },
    ),
  );

  test.each([
    ['before it has given a page', 0, lost, {}],
    ['with outage: false', 50, lost, { outage: false }],
    ['for longer than maxMs', 50, { status: 429, headers: { 'retry-after': '99999999' } }, {}],
  ])('%s, it is not waited for', (_, from, answer, options) =>
    outage(
      (at) => at >= from,
      answer,
      options,
      ({ pages, errors, waits }) => expect([pages + errors.length, waits]).toEqual([80, []]),
    )(),
  );
});

test(
  'goes one page at a time while memory is over its budget',
  marbles(({ now }) => {
    const { session, sent } = fakeSession({ '*': after(10) });
    const { options, ofType } = reports();
    const memory = {
      maxBytes: 100,
      measure: () => (now() < 10 ? 50 : now() < 30 ? 200 : now() < 40 ? 95 : 50),
    };
    crawl(session, urls(9), { each: () => of(0), concurrency: 3, memory, ...options }).subscribe();
    return () => {
      expect(sent().map((line) => Number(line.split('@')[1]))).toEqual([0, 0, 0, 10, 20, 30, 40, 40, 40]);
      expect(ofType('memory')).toMatchObject([
        { state: 'over', bytes: 200, at: 10 },
        { state: 'under', bytes: 50, at: 40 },
      ]);
    };
  }),
);

test(
  'a sink that cannot write ends the crawl, rather than fail every page that is left',
  marbles(({ cold, expectObservable }) => {
    const { session, sent } = fakeSession({ '*': cold('-a') });
    const each = () => cold('#', {}, new ScrapeError('storage', 'the disk is full'));
    expectObservable(codes(crawl(session, urls(3), { each, concurrency: 1 }))).toBe('-#', {}, 'storage');
    return () => expect(sent()).toEqual(['/1@0']);
  }),
);

test(
  'gives each route its own pages, by priority within a host, while hosts take turns',
  marbles(({ expectObservable }) => {
    const { session } = fakeSession({ '*': after(1) }, { robots: 'ignore' });
    const seed = (url, route, priority) => ({ url, route, priority, data: { label: url.at(-1) } });
    const seeds = [
      seed(`${A}/a`, 'slow', 1),
      seed(`${A}/b`, 'quick', 2),
      seed(`${A}/c`, 'quick', 3),
      seed('https://b.example/d', 'quick', 0),
    ];
    const routes = {
      quick: { each: (_, { data }) => of(data.label) },
      slow: { each: (_, { data }) => of(data.label).pipe(delay(2)) },
    };
    expectObservable(crawl(session, seeds, { routes, concurrency: 1 })).toBe('-cdb--(a|)');
  }),
);

test(
  'cancels the pages of every route when it is unsubscribed',
  marbles(({ cold, expectObservable, expectSubscriptions }) => {
    const { session } = fakeSession({ '*': after(1, links('b')) });
    const work = cold('-----x|');
    const routes = { list: { follow: { links: 'a', route: 'item' } }, item: { each: () => work } };
    expectObservable(crawl(session, { url: A, route: 'list' }, { routes }), '----!').toBe('');
    expectSubscriptions(work.subscriptions).toBe('--^-!');
  }),
);
