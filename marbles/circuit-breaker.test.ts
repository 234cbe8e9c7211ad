import { defer } from 'rxjs';
import { circuitBreaker, retryWithBackoff } from 'rxscrape';
import { codes, marbles } from './support.js';

test(
  'opens, refuses, lets one probe through, and closes',
  marbles(({ cold, expectObservable, expectSubscriptions }) => {
    const states: string[] = [];
    const breaker = circuitBreaker({ failures: 2, resetMs: 5, onChange: (state) => states.push(state) });
    const bad = cold('-#');
    const good = cold('--a|');
    expectObservable(bad.pipe(breaker), '^').toBe('-#');
    expectObservable(bad.pipe(breaker), '--^').toBe('---#');
    expectObservable(codes(good.pipe(breaker)), '-------^').toBe('-------#', {}, 'circuit-open');
    expectObservable(good.pipe(breaker), '--------^').toBe('----------a|');
    expectObservable(codes(good.pipe(breaker)), '---------^').toBe('---------#', {}, 'circuit-open');
    expectObservable(good.pipe(breaker), '-----------^').toBe('-------------a|');
    expectSubscriptions(good.subscriptions).toBe(['--------^--!', '-----------^--!']);
    return () => expect(states).toEqual(['open', 'half-open', 'closed']);
  }),
);

test(
  'a success resets the count, and `when` chooses what counts',
  marbles(({ cold, expectObservable }) => {
    const breaker = circuitBreaker({ failures: 2, when: (error) => error === 'error' });
    for (const [frame, source] of [cold('#'), cold('|'), cold('#'), cold('#', {}, 'other')].entries()) {
      expectObservable(codes(source.pipe(breaker)), `${frame}ms ^`).toBe(
        `${frame}ms ${frame === 1 ? '|' : '#'}`,
        {},
        frame === 3 ? 'other' : 'error',
      );
    }
    expectObservable(cold('a|').pipe(breaker), '-----^').toBe('-----a|');
  }),
);

test(
  'a failed probe opens it again, and a retry waits that out',
  marbles(({ cold, expectObservable }) => {
    const tries = [cold('#'), cold('#'), cold('a|')];
    const guarded = defer(() => tries.shift()!).pipe(circuitBreaker({ failures: 1, resetMs: 10 }));
    expectObservable(guarded.pipe(retryWithBackoff({ retries: 4, baseMs: 0 }))).toBe('20ms a|');
  }),
);

test(
  'a probe that is unsubscribed makes way for the next',
  marbles(({ cold, expectObservable }) => {
    const breaker = circuitBreaker({ failures: 1, resetMs: 2 });
    expectObservable(cold('#').pipe(breaker)).toBe('#');
    expectObservable(cold('-----a').pipe(breaker), '--^-!').toBe('');
    expectObservable(cold('b|').pipe(breaker), '-----^').toBe('-----b|');
  }),
);
