import { defer, of } from 'rxjs';
import { emptyCounts, type OpenFrontier, type VisitCounts, type Visit } from '../crawl/frontier/frontier.js';
import { createRoundRobin } from '../crawl/frontier/round-robin.js';
import type { Database } from './database.js';
import { storeError } from './store-errors.js';

type Row = VisitCounts & { run: number; finished: number };

export function rowOf(db: Database, frontier: number): Row {
  const sql =
    'SELECT run, finished, queued, done, skipped, unfetched, unprocessed FROM frontiers WHERE id = ?';
  return { ...emptyCounts(), run: 0, finished: 0, ...db.get<Row>(sql, frontier) };
}

/**
 * One run's use of a stored frontier. Taking a visit writes nothing: it only moves its host's cursor, which
 * is in memory. So there is no lease to wait out after a crash, and whatever was in flight is simply still queued.
 */
export function openStoredFrontier(db: Database, frontier: number, name: string): OpenFrontier {
  const hosts = createRoundRobin<{ after: number }>();
  const { run, finished, ...counts } = db.transaction(() => {
    db.run('UPDATE frontiers SET run = run + 1 WHERE id = ?', frontier);
    const sql = `SELECT DISTINCT host FROM visits WHERE frontier = ? AND state = 'queued'`;
    for (const { host } of db.all<{ host: string }>(sql, frontier)) hosts.join(host, () => ({ after: 0 }));
    return rowOf(db, frontier);
  });

  /** Commits work together with the counts that it leads to, unless another run has taken over. */
  function write<T>(work: () => T) {
    return defer(() => of(db.transaction(() => keepCounts(work()))));
  }

  function keepCounts<T>(result: T): T {
    const { queued, taken, done, skipped, unfetched, unprocessed } = counts;
    const { changes } = db.run(
      `UPDATE frontiers SET finished = finished AND ?1 = 0, queued = ?1, done = ?2, skipped = ?3, unfetched = ?4,
       unprocessed = ?5 WHERE id = ?6 AND run = ?7`,
      ...[queued + taken, done, skipped, unfetched, unprocessed, frontier, run],
    );
    if (changes > 0) return result;
    throw storeError(
      db.path,
      `has had its frontier "${name}" reset or taken over by another crawl; to share a crawl, use rxscrape/distributed`,
    );
  }

  const insert = (key: string, host: string, state: string, data: string) =>
    db.run(
      'INSERT INTO visits (frontier, key, host, state, data) VALUES (?, ?, ?, ?, ?) ON CONFLICT DO NOTHING',
      ...[frontier, key, host, state, data],
    );

  function queue(visits: readonly Visit[]): void {
    for (const { key, host, ...rest } of visits) {
      const { changes, lastInsertRowid } = insert(key, host, 'queued', JSON.stringify(rest));
      if (changes === 0) continue;
      hosts.join(host, () => ({ after: Number(lastInsertRowid) - 1 }));
      counts.queued++;
    }
  }

  function shift(cursor: { after: number }, host: string): Visit | undefined {
    const row = db.get<{ id: number; key: string; data: string }>(
      `SELECT id, key, data FROM visits WHERE frontier = ? AND host = ? AND state = 'queued' AND id > ?
       ORDER BY id LIMIT 1`,
      ...[frontier, host, cursor.after],
    );
    if (!row) return undefined;
    cursor.after = row.id;
    counts.queued--;
    counts.taken++;
    return { ...(JSON.parse(row.data) as Visit), key: row.key, host };
  }

  /** The row says which visit redirected there, so that the visit can claim it again after a crash. */
  function claim(visit: Visit, key: string): boolean {
    const owner = JSON.stringify({ from: visit.key });
    insert(key, '', 'redirected', owner);
    return !!db.get('SELECT 1 FROM visits WHERE frontier = ? AND key = ? AND data = ?', frontier, key, owner);
  }

  return {
    add: (visits) => write(() => queue(visits)),
    take: (isBusy) => hosts.take(isBusy, shift),
    claimFinalUrl: (visit, key) => (key === visit.key ? of(true) : write(() => claim(visit, key))),
    settle: ({ key }, { type, links, failure }) =>
      write(() => {
        const sql = 'UPDATE visits SET state = ?, failure = ? WHERE frontier = ? AND key = ?';
        db.run(sql, type, failure ? JSON.stringify(failure) : null, frontier, key);
        counts.taken--;
        counts[type]++;
        queue(links);
      }),
    counts: () => counts,
    finish: () => write(() => db.run('UPDATE frontiers SET finished = 1 WHERE id = ?', frontier)),
    close: () => undefined,
  };
}
