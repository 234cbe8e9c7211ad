import { randomUUID } from 'node:crypto';
import { existsSync, mkdirSync, renameSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import { messageOf, ScrapeError } from '../errors/scrape-error.js';
import { checkOption } from '../options/check.js';
import { is } from '../options/rules.js';
import type { Database } from './database.js';
import { isDamage } from './store-errors.js';

/** What is wrong with the file, in SQLite's words. */
export function check(db: Database): string[] {
  try {
    const rows = db.all<{ integrity_check: string }>('PRAGMA store.integrity_check');
    const unreadable = db.all<{ id: number }>('SELECT id FROM records WHERE NOT json_valid(data) LIMIT 100');
    return [
      ...rows.map((row) => row.integrity_check).filter((line) => line !== 'ok'),
      ...unreadable.map(({ id }) => `row ${id} of records is not JSON`),
    ];
  } catch (error) {
    const { cause } = error as ScrapeError;
    if (isDamage(cause)) return [messageOf(cause)];
    throw error;
  }
}

/** The copy gets its name only once it is whole, so a file of that name is never half a backup. */
export function backUp(db: Database, path: string): void {
  checkOption('backup', 'path', path, is.text);
  const failure = (problem: string, cause?: unknown) =>
    new ScrapeError('storage', `cannot back up "${db.path}" to "${path}": ${problem}`, { cause });
  if (existsSync(path))
    throw failure('that file exists, and a backup never overwrites a file; choose another name');
  const partial = `${path}.${randomUUID()}.partial`;
  db.use((connection) => {
    try {
      mkdirSync(dirname(path), { recursive: true });
      connection.prepare('VACUUM store INTO ?').run(partial);
      renameSync(partial, path);
    } catch (cause) {
      if (existsSync(partial)) rmSync(partial);
      throw failure(messageOf(cause), cause);
    }
  });
}
