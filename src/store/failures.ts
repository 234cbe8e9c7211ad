import { messageOf, ScrapeError } from '../errors/scrape-error.js';

export const DAMAGED =
  'is damaged, and was left as it is; restore a backup, or salvage it with ".recover" in the sqlite3 shell';
export const NOT_OURS =
  'is not an rxscrape store, or its start is damaged; it was left as it is, so check the path';

/** What SQLite's primary result codes mean to the user. */
const PROBLEMS: Record<number, string> = {
  5: 'is locked by another process; let that finish, or raise busyMs',
  8: 'is read-only; check the permissions of the file and its folder',
  10: 'could not be read or written; check the disk, its free space and any limit on file size',
  11: DAMAGED,
  13: 'cannot grow, as the disk is full; what was committed is safe, so free some space and run again',
  14: 'cannot be opened; check that it is a file, and the permissions of it and its folder',
  18: 'cannot hold a value of more than 1 GB',
  26: NOT_OURS,
};
const [BUSY, CORRUPT] = [5, 11];

const resultCode = (thrown: unknown): number =>
  ((thrown as { errcode?: number } | undefined)?.errcode ?? 0) & 0xff;

export const isBusy = (thrown: unknown): boolean => resultCode(thrown) === BUSY;
export const isDamage = (thrown: unknown): boolean => resultCode(thrown) === CORRUPT;

/** `problem` continues "the store …". */
export const storeError = (path: string, problem: string, cause?: unknown): ScrapeError =>
  new ScrapeError('storage', `the store "${path}" ${problem}`, { cause, retryable: isBusy(cause) });

/** Anything that SQLite or the file system threw, in the user's terms. */
export function toStoreError(path: string, thrown: unknown): ScrapeError {
  if (thrown instanceof ScrapeError) return thrown;
  return storeError(path, PROBLEMS[resultCode(thrown)] ?? `failed: ${messageOf(thrown)}`, thrown);
}
