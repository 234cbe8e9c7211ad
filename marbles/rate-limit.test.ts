import { range, take } from 'rxjs';
import { rateLimit } from 'rxscrape';
import { marbles } from './support.js';

test(
  'spaces values out and drops none',
  marbles(({ cold, expectObservable, expectSubscriptions }) => {
    const source = cold('abc-------de|');
    expectObservable(source.pipe(rateLimit({ intervalMs: 3 }))).toBe('a--b--c---d--(e|)');
    expectSubscriptions(source.subscriptions).toBe('^-----------!');
  }),
);

test(
  'paces each key on its own',
  marbles(({ cold, expectObservable }) => {
    const limited = cold('abcXY|').pipe(rateLimit({ intervalMs: 4, key: (value) => String(value < 'a') }));
    expectObservable(limited).toBe('a--Xb--Y(c|)');
  }),
);

test(
  'an error does not wait its turn',
  marbles(({ cold, expectObservable }) => {
    expectObservable(cold('ab#').pipe(rateLimit({ intervalMs: 5 }))).toBe('a-#');
  }),
);

test(
  'unsubscribing drops the backlog and its timer',
  marbles(({ cold, expectObservable, expectSubscriptions, now }) => {
    const source = cold('abc-----|');
    expectObservable(source.pipe(rateLimit({ intervalMs: 100 })), '----!').toBe('a');
    expectSubscriptions(source.subscriptions).toBe('^---!');
    return () => expect(now()).toBeLessThan(100);
  }),
);

test(
  'stops a synchronous source that nobody wants more of',
  marbles(({ expectObservable }) => {
    expectObservable(range(0, Infinity).pipe(rateLimit({ intervalMs: 0 }), take(1))).toBe('(a|)', { a: 0 });
  }),
);
