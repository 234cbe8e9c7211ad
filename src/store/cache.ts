import type { CacheEntry, CacheStore } from '../http/cache-store.js';
import { checkOptions } from '../options/check.js';
import { is } from '../options/rules.js';
import type { Database } from './database.js';

/** Long enough for another process to commit a write of its own. */
const LOCK_WAIT_MS = 50;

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

  const busyMs = db.get<{ timeout: number }>('PRAGMA busy_timeout')?.timeout ?? 0;
  let waitMs = LOCK_WAIT_MS;

  /** A cache is not worth waiting `busyMs` for. After one wait in vain, it waits no more until a write succeeds. */
  function write(work: () => void): void {
    const setTimeoutMs = (ms: number) =>
      db.use((connection) => connection.exec(`PRAGMA busy_timeout = ${ms}`));
    setTimeoutMs(Math.min(waitMs, busyMs));
    waitMs = 0;
    try {
      work();
      waitMs = LOCK_WAIT_MS;
    } finally {
      setTimeoutMs(busyMs);
    }
  }

  function markUsed(key: string): void {
    try {
      write(() =>
        db.run('UPDATE cache_uses SET turn = (SELECT max(turn) + 1 FROM cache_uses) WHERE key = ?', key),
      );
    } catch {
      // The entry is then evicted a little sooner, which is no reason to withhold it.
    }
  }

  return {
    get(key) {
      const entry = db.get<CacheEntry>('SELECT meta, body FROM cache WHERE key = ?', key);
      if (entry) markUsed(key);
      return entry && { ...entry };
    },
    set: (key, entry) => write(() => db.transaction(() => set(key, entry))),
    delete: (key) => write(() => db.transaction(() => remove(key))),
  };
}
