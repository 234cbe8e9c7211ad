import { isDeepStrictEqual } from 'node:util';
import { invalidOption } from '../../options/check.js';
import type { TypedJson } from '../../util/json/typed.js';
import { escaped, type Database } from '../database.js';
import { wordsOf } from './full-text.js';
import { toSql, type Query } from './query.js';

/** A record as it is written. */
export interface Row extends TypedJson {
  readonly key: string;
  readonly url: string | null;
  /** What the schema was given, when it would not give the same record again from `data`. */
  readonly input: string | null;
}

export interface StoredRow extends Row {
  readonly id: number;
  readonly first_seen: number;
  readonly last_scraped: number;
  readonly last_changed: number;
}

interface Definition {
  id: number;
  key: string | null;
  search: string;
  revision: number;
  /** 1 if its index was built by the rules of an older format. */
  needs_reindex: number;
}

type Entry = [id: number, words: string];

/** The SQL of one collection. It knows nothing of schemas. */
export function openTable(db: Database, name: string, keyField: string | null, search?: readonly string[]) {
  const { id: collection } = define(db, name, keyField, search);
  const definition = () =>
    db.get<Definition>('SELECT * FROM collections WHERE id = ?', collection) as Definition;
  const searched = () => JSON.parse(definition().search) as string[];
  const touch = () => db.run('UPDATE collections SET revision = revision + 1 WHERE id = ?', collection);
  const byKey = (key: string) =>
    db.get<StoredRow>('SELECT * FROM records WHERE collection = ? AND key = ?', collection, key);

  /** Writes a record, and returns its id and words if the index must learn them. */
  function upsert({ key, url, data, types, input }: Row, now: number, fields: string[]): Entry | undefined {
    const old = db.get<{ id: number; url: string | null; data: string }>(
      'SELECT id, url, data FROM records WHERE collection = ? AND key = ?',
      collection,
      key,
    );
    if (!old) {
      const sql = `INSERT INTO records (collection, key, url, data, types, input, first_seen, last_scraped, last_changed)
        VALUES (?, ?, ?, ?, ?, ?, ?7, ?7, ?7)`;
      const id = Number(db.run(sql, collection, key, url, data, types, input, now).lastInsertRowid);
      return fields.length > 0 ? [id, wordsOf(JSON.parse(data), fields)] : undefined;
    }
    const [before, after] =
      old.data === data ? [] : [old.data, data].map((json): unknown => JSON.parse(json));
    // The order of an object's fields is no change.
    const isSame = old.data.length === data.length && isDeepStrictEqual(before, after);
    const sql = `UPDATE records SET data = ?, types = ?, input = ?, last_scraped = ?,
      last_changed = coalesce(?, last_changed) WHERE id = ?`;
    db.run(sql, data, types, input, now, isSame ? null : now, old.id);
    if (url !== old.url) db.run('UPDATE records SET url = ? WHERE id = ?', url, old.id);
    const words = wordsOf(after, fields);
    return words === wordsOf(before, fields) ? undefined : [old.id, words];
  }

  const write = db.grouped<Row>(
    (rows) => {
      const now = db.now();
      const fields = searched();
      // The index is written last, as FTS5 flushes to disk whenever another table's statement comes between.
      const entries = rows.map((row) => upsert(row, now, fields));
      touch();
      for (const entry of entries) if (entry) index(db, entry);
    },
    ({ data }) => data.length,
  );

  return {
    byKey,
    searched,
    write,
    revision: () => definition().revision,
    byId: (id: number) => db.get<StoredRow>('SELECT * FROM records WHERE id = ?', id),

    ids(query: Query<unknown>): number[] {
      const [sql, ...values] = toSql(collection, query);
      const found = db.get<{ ids: string }>(`SELECT json_group_array(id) AS ids FROM (${sql})`, ...values);
      return JSON.parse(found?.ids ?? '[]') as number[];
    },

    remove: (key: string): boolean =>
      db.transaction(() => {
        const row = byKey(key);
        if (!row) return false;
        db.run('DELETE FROM records WHERE id = ?', row.id);
        db.run('DELETE FROM words WHERE rowid = ?', row.id);
        touch();
        return true;
      }),

    scrapedSince: (url: string, time: number): boolean =>
      !!db.get(
        'SELECT 1 FROM records WHERE collection = ? AND url = ? AND last_scraped > ? LIMIT 1',
        collection,
        url,
        time,
      ),

    /** Whether there are records, but none with a URL. */
    lacksUrls: (): boolean =>
      !db.get('SELECT 1 FROM records WHERE collection = ? AND url IS NOT NULL LIMIT 1', collection) &&
      !!db.get('SELECT 1 FROM records WHERE collection = ? LIMIT 1', collection),
  };
}

function index(db: Database, entry: Entry): void {
  db.run('INSERT OR REPLACE INTO words (rowid, text) VALUES (?, ?)', ...entry);
}

/** Creates a collection, or squares it with its options. One that is as the file has it needs no write lock. */
function define(db: Database, name: string, key: string | null, fields?: readonly string[]): Definition {
  const find = () => db.get<Definition>('SELECT * FROM collections WHERE name = ?', escaped(name));
  const search = fields && JSON.stringify(fields);
  const known = find();
  if (known?.key === key && known.search === (search ?? known.search) && !known.needs_reindex) return known;

  return db.transaction(() => {
    db.run('INSERT OR IGNORE INTO collections (name, key) VALUES (?, ?)', escaped(name), key);
    const old = find() as Definition;
    const ids = db.all<{ id: number }>('SELECT id FROM records WHERE collection = ? ORDER BY id', old.id);
    if (old.key && key && old.key !== key && ids.length > 0) {
      const problem = `is "${key}", but "${name}" is keyed by "${old.key}"; to change it, copy the records to a new collection`;
      throw invalidOption('collection', 'key', problem);
    }
    db.run(
      'UPDATE collections SET key = ?, search = ?, needs_reindex = 0, revision = revision + 1 WHERE id = ?',
      key,
      search ?? old.search,
      old.id,
    );
    if ((search ?? old.search) === old.search && !old.needs_reindex) return old;
    const indexed = fields ?? (JSON.parse(old.search) as string[]);
    for (const { id } of ids) {
      const { data } = db.get<TypedJson>('SELECT data FROM records WHERE id = ?', id) as TypedJson;
      index(db, [id, wordsOf(JSON.parse(data), indexed)]);
    }
    return old;
  });
}
