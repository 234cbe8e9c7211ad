import { jest } from '@jest/globals';
import { defer } from 'rxjs';
import { poll } from 'rxscrape';
import { marbles } from './support.js';

test(
  'runs at once and then on every tick, until unsubscribed',
  marbles(({ cold, expectObservable, expectSubscriptions }) => {
    const source = cold('-a|');
    expectObservable(source.pipe(poll({ everyMs: 4 })), '9ms !').toBe('-a---a');
    expectSubscriptions(source.subscriptions).toBe(['^-!', '----^-!', '--------^!']);
  }),
);

test(
  'drops the ticks that fall within a run',
  marbles(({ cold, expectObservable, expectSubscriptions }) => {
    const source = cold('-----(a|)');
    expectObservable(source.pipe(poll({ everyMs: 2 })), '12ms !').toBe('-----a-----a');
    expectSubscriptions(source.subscriptions).toBe(['^----!', '------^----!']);
  }),
);

test(
  'reports a failed run and goes on',
  marbles(({ cold, expectObservable }) => {
    const runs = [cold('a|'), cold('-#'), cold('b|')];
    const onError = jest.fn();
    expectObservable(defer(() => runs.shift()!).pipe(poll({ everyMs: 3, onError })), '8ms !').toBe('a-----b');
    return () => expect(onError.mock.calls).toMatchObject([[{ code: 'unexpected', cause: 'error' }]]);
  }),
);

test(
  'warns of a failure when nobody listens',
  marbles(({ cold, expectObservable }) => {
    const warning = jest.spyOn(process, 'emitWarning').mockReturnValue();
    expectObservable(cold('#').pipe(poll({ everyMs: 3 })), '4ms !').toBe('');
    return () => {
      expect(warning).toHaveBeenCalledTimes(2);
      warning.mockRestore();
    };
  }),
);

test(
  'a month is not too long for it',
  marbles(({ cold, expectObservable }) => {
    const month = 31 * 86_400_000;
    expectObservable(cold('a|').pipe(poll({ everyMs: month })), `${month + 5}ms !`).toBe(
      `a ${month - 1}ms a`,
    );
  }),
);

test('needs an interval', () =>
  expect(() => poll({})).toThrow(
    'option "everyMs" must be a number of milliseconds above 0, but is missing',
  ));
