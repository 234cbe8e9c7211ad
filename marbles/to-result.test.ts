import { ScrapeError, toResult } from 'rxscrape';
import { marbles } from './support.js';

const A = { ok: true, value: 'a' };

test(
  'turns values and the failure into results',
  marbles(({ cold, expectObservable, expectSubscriptions }) => {
    const error = new ScrapeError('dns', 'unknown');
    const source = cold('-a-#', undefined, error);
    expectObservable(source.pipe(toResult())).toBe('-A-(E|)', { A, E: { ok: false, error } });
    expectSubscriptions(source.subscriptions).toBe('^--!');
  }),
);

test(
  'wraps an error of another kind',
  marbles(({ cold, expectObservable }) => {
    const E = { ok: false, error: expect.objectContaining({ code: 'unexpected', cause: 'error' }) };
    expectObservable(cold('#').pipe(toResult())).toBe('(E|)', { E });
  }),
);

test(
  'unsubscribes early',
  marbles(({ cold, expectObservable, expectSubscriptions }) => {
    const source = cold('-a--b|');
    expectObservable(source.pipe(toResult()), '--!').toBe('-A', { A });
    expectSubscriptions(source.subscriptions).toBe('^-!');
  }),
);
