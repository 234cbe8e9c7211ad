import { from, map } from 'rxjs';
import { fetchPages, statistics } from 'rxscrape';
import { fakeSession, marbles, urls } from './support.js';

const request = { r: { type: 'request' } };
const requests = (events$) =>
  events$.pipe(
    statistics({ everyMs: 3 }),
    map(({ requests }) => String(requests)),
  );

test(
  'emits on a timer, and once more at the end',
  marbles(({ cold, expectObservable, expectSubscriptions }) => {
    const events$ = cold('-rr--r--|', request);
    expectObservable(requests(events$)).toBe('---2--3-(3|)');
    expectSubscriptions(events$.subscriptions).toBe('^-------!');
  }),
);

test(
  'passes an error, and unsubscribes early',
  marbles(({ cold, expectObservable, expectSubscriptions }) => {
    expectObservable(requests(cold('-r--#', request))).toBe('---1#');
    const events$ = cold('-r------|', request);
    expectObservable(requests(events$), '----!').toBe('---1');
    expectSubscriptions(events$.subscriptions).toBe('^---!');
  }),
);

test(
  'sums up a scrape',
  marbles(({ cold, expectObservable }) => {
    const routes = {
      '/1': cold('10ms x', { x: 'four' }),
      '/2': [500, cold('300ms x', { x: 'four' })],
      '/3': cold('20ms x', { x: 'four' }),
    };
    const { session } = fakeSession(routes, { robots: 'ignore' });
    const S = {
      elapsedMs: 2000,
      ...{ requests: 5, pages: 3, failures: 1, retries: 1, cacheHits: 0, bytes: 12 },
      perSecond: { requests: 2.5, pages: 1.5, bytes: 6 },
      successShare: 0.75,
      latencyMs: { p50: 10, p90: 300, p99: 300, max: 300 },
      errors: { 'http-status': 1 },
      memory: { rss: expect.any(Number), heapUsed: expect.any(Number) },
    };
    expectObservable(session.events$.pipe(statistics({ everyMs: 2000 })), '2001ms !').toBe('2s S', { S });
    cold('x').subscribe(() =>
      from(urls(4))
        .pipe(fetchPages(session, { onError: () => undefined }))
        .subscribe(),
    );
  }),
);
