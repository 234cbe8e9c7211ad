import { jest } from '@jest/globals';
import { afterReads } from '../../../src/http/network/after-reads.js';

test('those that wait in one turn take each step together', async () => {
  const steps = [];
  const walk = (name) =>
    afterReads()
      .then(() => steps.push(`${name}1`))
      .then(() => steps.push(`${name}2`));
  await Promise.all([walk('a'), walk('b')]);
  expect(steps).toEqual(['a1', 'b1', 'a2', 'b2']);
});

test('a wait that began under a fake clock holds up no later one', async () => {
  jest.useFakeTimers();
  const early = afterReads();
  jest.useRealTimers();
  expect(await Promise.all([early, afterReads()])).toHaveLength(2);
});
