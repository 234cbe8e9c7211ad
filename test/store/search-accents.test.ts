import { DatabaseSync } from '@photostructure/sqlite';
import { of } from 'rxjs';
import { writeTo } from 'rxscrape';
import { openStore } from 'rxscrape/store';
import { z } from 'zod';
import { scratch } from '../support/folder.js';
import { afterTest } from '../support/server.js';
import { all } from '../support/session.js';

function words(path, options = {}) {
  const store = openStore(path);
  afterTest(() => store.close());
  return store.collection('words', { schema: z.object({ text: z.string() }), key: 'text', ...options });
}

test.each([
  ['καφές', 'καφες', 1],
  ['καφες', 'ΚΑΦΈΣ', 1],
  ['προϊόν', 'προιον', 1],
  ['ёлка', 'елка', 1],
  ['за́мок', 'замок', 1],
  ['שָׁלוֹם', 'שלום', 1],
  ['قَهْوَة', 'قهوة', 1],
  ['Łódź', 'lodz', 1],
  ['мой', 'мои', 0],
  ['किताब', 'कतब', 0],
  ['がき', 'かき', 0],
])('a record with %s, searched for as %s, is found %i times', async (text, search, count) => {
  const collection = words(':memory:', { search: ['text'] });
  await all(of({ text }).pipe(writeTo(collection)));
  expect(collection.count({ search })).toBe(count);
});

test('an index that still holds accents is rebuilt', async () => {
  const path = scratch('old.db');
  await all(of({ text: 'καφές' }).pipe(writeTo(words(path, { search: ['text'] }))));
  const file = new DatabaseSync(path);
  file.exec(
    `UPDATE collections SET needs_reindex = 1; INSERT OR REPLACE INTO words (rowid, text) VALUES (1, 'καφές')`,
  );
  file.close();
  expect(['καφες', 'καφές'].map((search) => words(path).count({ search }))).toEqual([1, 1]);
});
