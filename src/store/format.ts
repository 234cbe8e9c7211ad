import type { DatabaseSyncInstance } from '@photostructure/sqlite';
import { NOT_OURS, storeError } from './store-errors.js';

/** "rxsc", in the file's header. */
const APPLICATION_ID = 0x72787363;

/**
 * Step n takes a file from format n to n + 1. A released step never changes: add another.
 * `docs/storage.md` describes the tables. Times are milliseconds since 1970.
 */
export const MIGRATIONS: readonly string[] = [
  `
  CREATE TABLE collections (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL UNIQUE,
    key TEXT,
    search TEXT NOT NULL DEFAULT '[]',
    revision INTEGER NOT NULL DEFAULT 0
  ) STRICT;
  CREATE TABLE records (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    collection INTEGER NOT NULL,
    key TEXT NOT NULL,
    url TEXT,
    first_seen INTEGER NOT NULL,
    last_scraped INTEGER NOT NULL,
    last_changed INTEGER NOT NULL,
    data TEXT NOT NULL,
    types TEXT,
    input TEXT,
    UNIQUE (collection, key)
  ) STRICT;
  CREATE INDEX records_by_url ON records (collection, url) WHERE url IS NOT NULL;
  CREATE VIRTUAL TABLE words USING fts5(
    text, content = '', contentless_delete = 1, tokenize = "unicode61 remove_diacritics 2 categories 'L* N* Co M*'"
  );

  CREATE TABLE cache (
    key TEXT PRIMARY KEY,
    meta TEXT NOT NULL,
    body BLOB NOT NULL
  ) STRICT;
  CREATE TABLE cache_uses (
    turn INTEGER PRIMARY KEY,
    key TEXT NOT NULL UNIQUE,
    bytes INTEGER NOT NULL
  ) STRICT;
  CREATE TABLE cache_size (bytes INTEGER NOT NULL) STRICT;
  INSERT INTO cache_size VALUES (0);

  CREATE TABLE frontiers (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL UNIQUE,
    run INTEGER NOT NULL DEFAULT 0,
    finished INTEGER NOT NULL DEFAULT 0,
    queued INTEGER NOT NULL DEFAULT 0,
    done INTEGER NOT NULL DEFAULT 0,
    skipped INTEGER NOT NULL DEFAULT 0,
    unfetched INTEGER NOT NULL DEFAULT 0,
    unprocessed INTEGER NOT NULL DEFAULT 0
  ) STRICT;
  CREATE TABLE visits (
    id INTEGER PRIMARY KEY,
    frontier INTEGER NOT NULL,
    key TEXT NOT NULL,
    host TEXT NOT NULL,
    state TEXT NOT NULL,
    data TEXT NOT NULL,
    failure TEXT,
    UNIQUE (frontier, key)
  ) STRICT;
  CREATE INDEX visits_queued ON visits (frontier, host) WHERE state = 'queued';
  CREATE INDEX visits_failed ON visits (frontier) WHERE failure IS NOT NULL;

  CREATE TABLE watches (
    history TEXT NOT NULL,
    watch TEXT NOT NULL,
    state TEXT NOT NULL,
    PRIMARY KEY (history, watch)
  ) STRICT, WITHOUT ROWID;
  CREATE TABLE prices (
    id INTEGER PRIMARY KEY,
    history TEXT NOT NULL,
    watch TEXT NOT NULL,
    at INTEGER NOT NULL,
    amount TEXT,
    currency TEXT,
    symbol TEXT,
    availability TEXT
  ) STRICT;
  CREATE INDEX prices_by_watch ON prices (history, watch, at);
  `,
];

/** The format of a file, or 0 for an empty one. It only reads, and throws unless the file is ours to use. */
export function formatOf(connection: DatabaseSyncInstance, path: string, newest: number): number {
  const { owner, format, tables } = connection
    .prepare(
      `SELECT application_id AS owner, user_version AS format, (SELECT count(*) FROM sqlite_schema) AS tables
       FROM pragma_application_id, pragma_user_version`,
    )
    .get() as { owner: number; format: number; tables: number };
  const isEmpty = owner === 0 && format === 0 && tables === 0;
  if (!isEmpty && owner !== APPLICATION_ID) throw storeError(path, NOT_OURS);
  if (format <= newest) return format;
  throw storeError(
    path,
    `has format ${format}, but this rxscrape reads only up to ${newest}; upgrade rxscrape`,
  );
}

/** Brings a file up to date. The caller holds the write lock, so another process cannot do it too. */
export function migrate(connection: DatabaseSyncInstance, path: string, steps: readonly string[]): void {
  for (const step of steps.slice(formatOf(connection, path, steps.length))) connection.exec(step);
  connection.exec(`PRAGMA application_id = ${APPLICATION_ID}; PRAGMA user_version = ${steps.length}`);
}
