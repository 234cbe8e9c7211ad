import { bodies, fakeSession, marbles } from '../support.js';

const url = 'https://a.example/1';

test(
  'backs off between attempts, and tells each step',
  marbles(({ cold, expectObservable }) => {
    const { session, events } = fakeSession(
      {
        '/1': { status: 301, headers: { location: '/2?token=t' } },
        '/2': [new Error('reset'), 500, cold('5ms a')],
      },
      { robots: 'ignore' },
    );
    expectObservable(bodies(session.request(url))).toBe('3005ms (a|)');
    const to = 'https://a.example/2?token=REDACTED';
    return () =>
      expect(events).toMatchObject([
        { type: 'request', url, attempt: 1, queuedMs: 0 },
        { type: 'response', status: 301 },
        { type: 'redirect', url, to },
        { type: 'request', url: to },
        { type: 'retry', attempt: 1, code: 'connection', delayMs: 1000 },
        { type: 'request', attempt: 2, at: 1000 },
        { type: 'response', status: 500 },
        { type: 'retry', attempt: 2, status: 500, delayMs: 2000 },
        { type: 'request', attempt: 3, at: 3000 },
        { type: 'response', status: 200, bytes: 1, durationMs: 5 },
        { type: 'page', url, durationMs: 3005 },
      ]);
  }),
);

test.each([
  [url, 503, 4],
  [url, 404, 1],
  [url, 501, 1],
  [{ url, json: 1 }, 503, 1],
  [{ url, method: 'PUT' }, 503, 4],
])('%j that gets %i is sent %i times', (target, status, times) =>
  marbles(({ expectObservable }) => {
    const { session, sent } = fakeSession({ '/1': status });
    expectObservable(bodies(session.request(target))).toBe(
      times > 1 ? '7s #' : '#',
      undefined,
      'http-status',
    );
    return () => expect(sent()).toHaveLength(times);
  })(),
);

test(
  'holds no slot while it waits, and stops waiting when unsubscribed',
  marbles(({ expectObservable }) => {
    const { session, sent } = fakeSession({ '/1': 500, '/2': 'b' }, { concurrency: 1 });
    expectObservable(session.request(url), '500ms !').toBe('');
    expectObservable(bodies(session.request('https://a.example/2')), '-^').toBe('-(b|)');
    return () => expect(sent()).toEqual(['/1@0', '/2@1']);
  }),
);
