import { defer, throwError } from 'rxjs';
import { retryWithBackoff, ScrapeError } from 'rxscrape';
import { codes, marbles, timeline } from './support.js';

const nominal = { baseMs: 2, random: () => 1 };
const busy = (retryAfterMs) => new ScrapeError('rate-limited', 'busy', { retryable: true, retryAfterMs });

test(
  'doubles its wait, then gives the value',
  marbles(({ cold, expectObservable, expectSubscriptions }) => {
    const bad = cold('--#');
    const good = cold('--a|');
    const tries = [bad, bad, good];
    expectObservable(defer(() => tries.shift()!).pipe(retryWithBackoff(nominal))).toBe('------------a|');
    expectSubscriptions(bad.subscriptions).toBe(['^-!', '----^-!']);
    expectSubscriptions(good.subscriptions).toBe('----------^--!');
  }),
);

test(
  'passes the last error once the retries are spent, waiting no more than maxMs',
  marbles(({ cold, expectObservable }) => {
    const waits: number[] = [];
    const retrying = retryWithBackoff({
      ...nominal,
      maxMs: 5,
      onRetry: ({ delayMs }) => waits.push(delayMs),
    });
    expectObservable(cold('#').pipe(retrying)).toBe('11ms #');
    return () => expect(waits).toEqual([2, 4, 5]);
  }),
);

test(
  'jitter never goes below half the nominal wait',
  marbles(({ cold, expectObservable }) => {
    expectObservable(cold('#').pipe(retryWithBackoff({ retries: 2, baseMs: 100, random: () => 0 }))).toBe(
      '150ms #',
    );
  }),
);

test(
  'does not retry what cannot get better',
  marbles(({ cold, expectObservable }) => {
    expectObservable(codes(cold('-#', {}, new ScrapeError('tls', '')).pipe(retryWithBackoff()))).toBe(
      '-#',
      {},
      'tls',
    );
    expectObservable(cold('-#').pipe(retryWithBackoff({ when: () => false }))).toBe('-#');
  }),
);

test(
  'waits as long as the error asks, and fails at once if that is past maxMs',
  marbles(({ cold, expectObservable }) => {
    const retrying = retryWithBackoff({ ...nominal, retries: 1, maxMs: 50 });
    expectObservable(codes(cold('#', {}, busy(50)).pipe(retrying))).toBe('50ms #', {}, 'rate-limited');
    cold('#', {}, busy(51))
      .pipe(retrying)
      .subscribe({ error: (error) => (message = error.message) });
    let message = '';
    return () => expect(message).toBe('busy; not retried, as a wait of 51 ms is more than maxMs (50)');
  }),
);

test(
  'can wait longer than a timer holds',
  marbles(({ now }) => {
    const log = timeline(
      throwError(() => 'x').pipe(
        retryWithBackoff({ retries: 1, baseMs: 2 ** 32, maxMs: Infinity, random: () => 1 }),
      ),
      now,
    );
    return () => expect(log).toEqual([`!x@${2 ** 32}`]);
  }),
);

test(
  'unsubscribing during a wait ends it',
  marbles(({ cold, expectObservable, expectSubscriptions }) => {
    const source = cold('-#');
    expectObservable(source.pipe(retryWithBackoff(nominal)), '--!').toBe('');
    expectSubscriptions(source.subscriptions).toBe('^!');
  }),
);
