import { createStateTable } from '../../src/concurrency/state-table.js';

test('100,000 keys leave no more than the cap behind, and never cost a held one its state', () => {
  let made = 0;
  const table = createStateTable(
    () => ({ number: ++made }),
    () => true,
    100,
  );
  const held = table.hold('busy');
  for (let key = 0; key < 100_000; key++) {
    table.hold(String(key));
    table.release(String(key));
  }
  const remembered = (key) => table.hold(String(key)).number <= 100_001;
  expect([table.hold('busy'), remembered(99_900), remembered(99_899)]).toEqual([held, true, false]);
});

test('state that no longer matters is dropped', () => {
  const table = createStateTable(
    () => ({ matters: false }),
    ({ matters }) => matters,
  );
  const first = table.hold('a');
  table.release('a');
  expect(table.hold('a')).not.toBe(first);
});
