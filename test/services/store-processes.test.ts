import fc from 'fast-check';
import { openStore } from 'rxscrape/store';
import { killWhileWriting, notesIn, startWriter } from '../store/kill.js';
import { scratch } from '../support/folder.js';

function inspect(path, keys: string[]) {
  const store = openStore(path);
  const notes = notesIn(store);
  const found = {
    count: notes.count(),
    lost: keys.filter((key) => !notes.get(key)),
    problems: store.check(),
  };
  store.close();
  return found;
}

test('after kill -9 at random moments, all that was passed on is in a sound file', async () => {
  const { passed, ...harm } = await killWhileWriting(
    scratch('notes.db'),
    fc.sample(fc.nat(200), { seed: 1, numRuns: 6 }),
  );
  expect(passed).toBeGreaterThan(6);
  expect(harm).toEqual({ lost: [], problems: [] });
}, 120_000);

test('processes can create and write one file together', async () => {
  const path = scratch('notes.db');
  const ends = await Promise.all(['a', 'b', 'c'].map((name) => startWriter([path, name, '3000']).ended));
  expect(ends.map(({ errors }) => errors)).toEqual(['', '', '']);
  expect(inspect(path, [])).toEqual({ count: 9000, lost: [], problems: [] });
}, 120_000);

test('a file that cannot grow fails clearly, and holds exactly what was passed on', async () => {
  const path = scratch('notes.db');
  const { keys, errors } = await startWriter([path, 'a'], 'ulimit -f 2000').ended;
  expect(errors).toContain('its free space');
  expect(keys.length).toBeGreaterThan(0);
  expect(inspect(path, keys)).toEqual({ count: keys.length, lost: [], problems: [] });
});
