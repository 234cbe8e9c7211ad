import { from } from 'rxjs';
import { watchCoverage, type CoverageEvent } from 'rxscrape';
import { marbles } from './support.js';

const values = { a: { name: 'a', price: 0 }, x: { name: 'x', price: undefined } };

/** The events for records written as a text, in which `x` lacks its price. */
function eventsOf(records: string, options = {}) {
  const events: CoverageEvent[] = [];
  from(records.split('').map((each) => values[each]))
    .pipe(watchCoverage({ ...options, onEvent: (event) => events.push(event) }))
    .subscribe();
  return events;
}

test(
  'passes records on as they come, and lets go of its source',
  marbles(({ cold, expectObservable, expectSubscriptions }) => {
    const records$ = cold('-a-x-a-|', values);
    expectObservable(records$.pipe(watchCoverage({ onEvent: () => undefined })), '^---!').toBe(
      '-a-x',
      values,
    );
    expectSubscriptions(records$.subscriptions).toBe('^---!');
  }),
);

test(
  'fails if onEvent throws, and each subscription counts for itself',
  marbles(({ cold, expectObservable }) => {
    const error = new Error('redesigned');
    const onEvent = () => {
      throw error;
    };
    const watched$ = cold('-x-x-x-x|', values).pipe(watchCoverage({ baseline: { price: 1 }, onEvent }));
    expectObservable(watched$).toBe('-x-x-#', values, error);
    expectObservable(watched$).toBe('-x-x-#', values, error);
  }),
);

test('reports a collapse against the run so far once, and then the recovery', () => {
  expect(eventsOf('a'.repeat(100) + 'x'.repeat(200) + 'a'.repeat(100))).toEqual([
    { type: 'collapsed', field: 'price', share: 0.48, expected: 1, records: 126 },
    { type: 'recovered', field: 'price', share: 0.8, expected: 1, records: 340 },
    { type: 'summary', shares: { name: 1, price: 0.5 }, records: 400 },
  ]);
});

test('takes no gap in a rare field for a collapse', () => {
  expect(eventsOf(`aaaaa${'x'.repeat(70)}`.repeat(20)).map(({ type }) => type)).toEqual(['summary']);
});

test('with a baseline, a run without records is a collapse', () => {
  expect(eventsOf('', { baseline: { price: 0.9 } })).toEqual([
    { type: 'collapsed', field: 'price', share: 0, expected: 0.9, records: 0 },
    { type: 'summary', shares: { price: 0 }, records: 0 },
  ]);
});

test.each([
  [undefined, /onEvent/],
  [{ onEvent: String, baseline: { price: 95 } }, /baseline\.price.*from 0 to 1/],
  [{ onEvent: String, window: 1 }, /window/],
])('refuses bad options: %#', (options, message) => {
  expect(() => watchCoverage(options as never)).toThrow(message);
});
