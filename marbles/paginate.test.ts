import { count, map, of, take } from 'rxjs';
import { extract, paginate, parseHtml, price, select, text, validate } from 'rxscrape';
import { z } from 'zod';
import { bodies, codes, fakeSession, marbles } from './support.js';

const FIRST = 'https://a.example/1';
const linked = (name, next?) => `<p>${name}</p>${next ? `<a rel=next href="/${next}"></a>` : ''}`;
const names = (pages$) => codes(pages$.pipe(parseHtml(), map(text('p'))));
const chain = (cold) => ({
  '/1': cold('--x', { x: linked('a', 2) }),
  '/2': cold('--x', { x: linked('b', 3) }),
  '/3': cold('--x', { x: linked('c') }),
});

test(
  'asks for each page when the one before has come',
  marbles(({ cold, expectObservable, expectSubscriptions }) => {
    const routes = chain(cold);
    expectObservable(names(of(FIRST).pipe(paginate(fakeSession(routes).session)))).toBe('--a-b-(c|)');
    expectSubscriptions(routes['/2'].subscriptions).toBe('--^-!');
  }),
);

test(
  'take(2) fetches two pages',
  marbles(({ cold, expectObservable }) => {
    const { session, sent } = fakeSession(chain(cold));
    expectObservable(names(of(FIRST).pipe(paginate(session), take(2)))).toBe('--a-(b|)');
    return () => expect(sent()).toEqual(['/1@0', '/2@2']);
  }),
);

test(
  'take(3) fetches three pages when they come synchronously, too',
  marbles(({ expectObservable }) => {
    const { session, sent } = fakeSession({ '*': ({ url }) => `<p>${url}` });
    const pages$ = of(FIRST).pipe(paginate(session, { numbered: { template: '/{page}' }, maxPages: 50 }));
    expectObservable(pages$.pipe(parseHtml(), select('p'), take(3), count())).toBe('(n|)', { n: 3 });
    return () => expect(sent()).toEqual(['/1@0', '/2@0', '/3@0']);
  }),
);

test(
  'unsubscribing aborts the page in flight',
  marbles(({ cold, expectObservable, expectSubscriptions }) => {
    const routes = chain(cold);
    expectObservable(names(of(FIRST).pipe(paginate(fakeSession(routes).session))), '---!').toBe('--a');
    expectSubscriptions(routes['/2'].subscriptions).toBe('--^!');
    expectSubscriptions(routes['/3'].subscriptions).toBe([]);
  }),
);

test(
  'a failed page errors the stream, or with onError ends only its listing',
  marbles(({ cold, expectObservable }) => {
    const { session } = fakeSession({ ...chain(cold), '/2': cold('-x', { x: 403 }) });
    const told: unknown[] = [];
    const lenient = paginate(session, {
      onError: ({ status }) => told.push(status),
      onStop: ({ reason }) => told.push(reason),
    });
    expectObservable(names(of(FIRST).pipe(paginate(session)))).toBe('--a#', undefined, 'http-status');
    expectObservable(names(of(FIRST, 'https://a.example/3').pipe(lenient))).toBe('--a--(c|)');
    return () => expect(told).toEqual([403, 'failed', 'last-page']);
  }),
);

test(
  'numbered pages come in order however they arrive, and failures past the end do not count',
  marbles(({ cold, expectObservable }) => {
    const routes = {
      '/1': cold('--a'),
      '/2': cold('------b'),
      '/3': cold('-c'),
      '/4': cold('--------x', { x: 404 }),
      '*': 403,
    };
    const { session, sent } = fakeSession(routes);
    const pages$ = of(FIRST).pipe(
      paginate(session, { numbered: { template: '/{page}' }, maxPages: 9, concurrency: 3 }),
    );
    expectObservable(bodies(pages$)).toBe('--a---(bc)|');
    return () => expect(sent()).toEqual(['/1@0', '/2@0', '/3@0', '/4@2', '/5@6', '/6@6']);
  }),
);

test(
  'thousands of synchronous pages do not overflow the stack',
  marbles(({ expectObservable }) => {
    const { session } = fakeSession({ '*': ({ url }) => url });
    const pages$ = of(FIRST).pipe(
      paginate(session, { next: ({ url }) => `/${Number(url.slice(18)) + 1}`, maxPages: 3000 }),
    );
    expectObservable(pages$.pipe(count())).toBe('(n|)', { n: 3000 });
  }),
);

test(
  'a whole scrape, with robots.txt and a retry, runs in virtual time',
  marbles(({ cold, expectObservable }) => {
    const card = (name, cost) => `<article><h2>${name}</h2><p class=price>€${cost}</article>`;
    const { session, sent } = fakeSession({
      '/robots.txt': cold('10ms r', { r: 'User-agent: *\nDisallow: /basket' }),
      '/1': cold('50ms x', { x: `${card('Kettle', '30.00')}<a class=next href=2>Next</a>` }),
      '/2': [cold('20ms x', { x: 502 }), cold('50ms x', { x: card('Teapot', '12.50') })],
    });
    const products$ = of(FIRST).pipe(
      paginate(session, { next: 'a.next' }),
      parseHtml(),
      select('article'),
      extract({ name: text('h2'), price: price('.price') }),
      validate(z.object({ name: z.string(), price: z.object({ amount: z.string() }) })),
    );
    const k = { name: 'Kettle', price: { amount: '30.00' } };
    const t = { name: 'Teapot', price: { amount: '12.50' } };
    expectObservable(products$).toBe('60ms k 1069ms (t|)', { k, t });
    return () => expect(sent()).toEqual(['/1@10', '/2@60', '/2@1080']);
  }),
);
