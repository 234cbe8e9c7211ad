import { count, from } from 'rxjs';
import { fetchPages } from 'rxscrape';
import { bodies, fakeSession, marbles, urls } from './support.js';

const targets = (count) => from(urls(count));

test(
  'keeps to its cap, and emits pages as they arrive',
  marbles(({ cold, expectObservable, expectSubscriptions }) => {
    const routes = { '/1': cold('-----a'), '/2': cold('--b'), '/3': cold('--c') };
    const { session } = fakeSession(routes);
    expectObservable(bodies(targets(3).pipe(fetchPages(session, { concurrency: 2 })))).toBe('--b-c(a|)');
    expectSubscriptions(routes['/3'].subscriptions).toBe('--^-!');
  }),
);

test(
  'keeps order on request, with no more than its cap held back',
  marbles(({ cold, expectObservable }) => {
    const { session, sent } = fakeSession({ '/1': cold('-----a'), '/2': cold('--b'), '/3': cold('-----c') });
    expectObservable(bodies(targets(3).pipe(fetchPages(session, { concurrency: 2, ordered: true })))).toBe(
      '-----(ab)-(c|)',
    );
    return () => expect(sent()).toEqual(['/1@0', '/2@0', '/3@5']);
  }),
);

test(
  'a failure ends the stream and aborts the rest',
  marbles(({ cold, expectObservable, expectSubscriptions }) => {
    const slow = cold('-----a');
    const { session, sent } = fakeSession(
      { '/2': cold('--x', { x: 404 }), '*': slow },
      { perHost: { concurrency: 2 } },
    );
    expectObservable(bodies(targets(9).pipe(fetchPages(session)))).toBe('--#', {}, 'http-status');
    expectSubscriptions(slow.subscriptions).toBe('^-!');
    return () => expect(sent()).toHaveLength(2);
  }),
);

test(
  'with onError, a failure or a bad target is reported and skipped',
  marbles(({ cold, expectObservable }) => {
    const reported: string[] = [];
    const { session } = fakeSession({ '/2': cold('--b') });
    const pages$ = from(['nonsense', ...urls(2)]).pipe(
      fetchPages(session, { onError: ({ code }) => reported.push(code) }),
    );
    expectObservable(bodies(pages$)).toBe('--(b|)');
    return () => expect(reported).toEqual(['invalid-url', 'http-status']);
  }),
);

test(
  'unsubscribing aborts what runs, and starts nothing that waits',
  marbles(({ cold, expectObservable, expectSubscriptions }) => {
    const slow = cold('-----a');
    const { session, sent } = fakeSession({ '*': slow }, { perHost: { concurrency: 1 } });
    expectObservable(targets(500).pipe(fetchPages(session)), '---!').toBe('');
    expectSubscriptions(slow.subscriptions).toBe('^--!');
    return () => expect(sent()).toEqual(['/1@0']);
  }),
);

test.each([{}, { concurrency: 8 }])('500 URLs of a slow host do not hold up 5 of another: %j', (options) =>
  marbles(({ cold, expectObservable }) => {
    const { session } = fakeSession({
      '*': ({ url }) => (url.includes('slow') ? cold('1s s') : cold('------f')),
    });
    const pages$ = from([...urls(500, 'https://slow.example'), ...urls(5)]).pipe(
      fetchPages(session, options),
    );
    expectObservable(bodies(pages$), '99ms !').toBe('------(ffff)f');
  })(),
);

test.each([{}, { ordered: true }])(
  'copes with thousands of synchronous answers behind a slow one: %j',
  (options) =>
    marbles(({ cold, expectObservable }) => {
      const { session } = fakeSession({ '/1': cold('-a'), '*': 'b' }, { concurrency: 1 });
      expectObservable(targets(3000).pipe(fetchPages(session, options), count())).toBe('-(n|)', { n: 3000 });
    })(),
);

test('checks its arguments when it is built', () => {
  expect(() => fetchPages({ concurrency: 2 })).toThrow('"session" must be a session from createSession()');
  expect(() => fetchPages(fakeSession({}).session, { concurrency: 1.5 })).toThrow('"concurrency"');
});
