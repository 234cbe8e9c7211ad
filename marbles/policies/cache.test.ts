import { mergeMap } from 'rxjs';
import { bodies, fakeSession, marbles } from '../support.js';

const url = 'https://a.example/1';
const stored = (body, headers) => ({ body, headers });
const on = (ticks$, session) => bodies(ticks$.pipe(mergeMap(() => session.request(url))));

test(
  'serves a fresh page at once, revalidates a stale one, and takes a changed one',
  marbles(({ cold, expectObservable }) => {
    const headers = { 'cache-control': 'max-age=10', etag: '"1"' };
    const answers = [stored('a', headers), { status: 304, headers: { etag: 'W/"1"' } }, stored('b', {})].map(
      (x) => cold('5ms x', { x }),
    );
    const { session, events, transport } = fakeSession({ '/1': answers }, { cache: true, robots: 'ignore' });
    const ticks$ = cold('x 8999ms x 1999ms x 8999ms x 1999ms (x|)');
    expectObservable(on(ticks$, session)).toBe('5ms a 8994ms a 2004ms a 8994ms a 2004ms (b|)');
    return () => {
      expect(events.flatMap((event) => (event.type === 'cache' ? event.outcome : []))).toEqual([
        'miss',
        'hit',
        'revalidated',
        'hit',
        'miss',
      ]);
      expect(transport.requests.map((request) => request.headers['if-none-match'])).toEqual([
        undefined,
        '"1"',
        'W/"1"',
      ]);
    };
  }),
);

test.each([
  { 'cache-control': 'no-store, max-age=60' },
  { 'cache-control': 'max-age=60', age: '60' },
  { 'cache-control': 'max-age=60', vary: '*' },
  {},
])('does not reuse a page with %j', (headers) =>
  marbles(({ cold, expectObservable }) => {
    const { session } = fakeSession({ '/1': [stored('a', headers), 'b'] }, { cache: true });
    expectObservable(on(cold('x-x|'), session)).toBe('a-b|');
  })(),
);
