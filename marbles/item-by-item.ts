import { map } from 'rxjs';
import { codes, marbles } from './support.js';

/**
 * What every synchronous item-by-item operator must do. `build` takes its options; `inputs` holds a good `a`
 * and `b` and a bad `x`; `show` turns their outputs back into `'a'` and `'b'`.
 */
export function worksItemByItem({ build, inputs, show, code }) {
  const run = (source, options = {}) => codes(source.pipe(build(options), map(show)));

  test(
    'emits each result in the frame of its input',
    marbles(({ cold, expectObservable, expectSubscriptions }) => {
      const source = cold('-a--b-|', inputs);
      expectObservable(run(source)).toBe('-a--b-|');
      expectSubscriptions(source.subscriptions).toBe('^-----!');
    }),
  );

  test(
    `a bad item ends the stream with ${code}`,
    marbles(({ cold, expectObservable, expectSubscriptions }) => {
      const source = cold('-a-x-b|', inputs);
      expectObservable(run(source)).toBe('-a-#', undefined, code);
      expectSubscriptions(source.subscriptions).toBe('^--!');
    }),
  );

  test(
    'with onError a bad item is reported and skipped, but an error from above still passes',
    marbles(({ cold, expectObservable }) => {
      const reported: string[] = [];
      expectObservable(run(cold('-a-x-b#', inputs), { onError: (error) => reported.push(error.code) })).toBe(
        '-a---b#',
      );
      return () => expect(reported).toEqual([code]);
    }),
  );

  test(
    'unsubscribes early',
    marbles(({ cold, expectObservable, expectSubscriptions }) => {
      const source = cold('-a--b-|', inputs);
      expectObservable(run(source), '---!').toBe('-a');
      expectSubscriptions(source.subscriptions).toBe('^--!');
    }),
  );

  test('refuses an unknown option when it is built', () =>
    expect(() => build({ onFail: () => 0 })).toThrow('"onFail" is unknown'));
}
