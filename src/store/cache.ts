import type { CacheEntry, CacheStore } from '../http/cache-store.js';
import { checkOptions } from '../options/check.js';
import { is } from '../options/rules.js';
import type { Database } from './database.js';

/** Uses are kept apart from bodies, since SQLite rewrites a whole row to change one column. */
export function openCache(db: Database, options: { maxBytes?: number }): CacheStore {
  checkOptions('cache', options, { maxBytes: is.positiveCount });
  const { maxBytes = 2 ** 30 } = options;
  const size = (): number => db.get<{ bytes: number }>('SELECT bytes FROM cache_size')?.bytes ?? 0;

  function remove(key: string): void {
    const use = db.get<{ bytes: number }>('DELETE FROM cache_uses WHERE key = ? RETURNING bytes', key);
    if (!use) return;
    db.run('DELETE FROM cache WHERE key = ?', key);
    db.run('UPDATE cache_size SET bytes = bytes - ?', use.bytes);
  }

  function set(key: string, { meta, body }: CacheEntry): void {
    const bytes = meta.length + body.length;
    remove(key);
    if (bytes > maxBytes) return;
    while (size() + bytes > maxBytes) {
      const oldest = db.get<{ key: string }>('SELECT key FROM cache_uses ORDER BY turn LIMIT 1');
      if (!oldest) break;
      remove(oldest.key);
    }
    // The driver may bind an empty array as NULL.
    db.run("INSERT INTO cache VALUES (?, ?, coalesce(?, x''))", key, meta, body);
    db.run('INSERT INTO cache_uses (key, bytes) VALUES (?, ?)', key, bytes);
    db.run('UPDATE cache_size SET bytes = bytes + ?', bytes);
  }

  return {
    get(key) {
      const entry = db.get<CacheEntry>('SELECT meta, body FROM cache WHERE key = ?', key);
      if (entry)
        db.run('UPDATE cache_uses SET turn = (SELECT max(turn) + 1 FROM cache_uses) WHERE key = ?', key);
      return entry && { ...entry };
    },
    set: (key, entry) => db.transaction(() => set(key, entry)),
    delete: (key) => db.transaction(() => remove(key)),
  };
}
