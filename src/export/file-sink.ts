import { mkdirSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { asyncScheduler, defer, type SchedulerLike } from 'rxjs';
import { batches } from '../concurrency/batches.js';
import { schedulerRule } from '../concurrency/time.js';
import { messageOf, ScrapeError } from '../errors/scrape-error.js';
import type { Sink } from '../operators/write-to.js';
import { checkOption, type Rules } from '../options/check.js';
import { is } from '../options/rules.js';

/** What every file sink accepts. */
export interface FileSinkOptions {
  /** Adds to what the file holds, mending a last line that a crash tore. Default: `false`, which replaces it. */
  append?: boolean;
  /** Default: `asyncScheduler`. */
  scheduler?: SchedulerLike;
}

export const fileRules: Rules<FileSinkOptions> = { append: is.boolean, scheduler: schedulerRule };

/** One kind of file. After each call the file is complete and valid, so there is never anything to close. */
export interface Format<Row> {
  /** Throws for an item that cannot be written, before it can spoil a batch. */
  readonly toRow: (item: unknown) => Row;
  readonly sizeOf: (row: Row) => number;
  /** Each of these two readies the file, and returns the function that adds rows to it. */
  readonly create: (path: string) => (rows: Row[]) => void;
  readonly resume: (path: string) => (rows: Row[]) => void;
}

const PROBLEMS: Record<string, string> = {
  ENOSPC: 'the disk is full; what was passed on is in the file, so free some space and append the rest',
  EACCES: 'permission is denied; check the file and its folder',
  EBUSY: 'another program, such as Excel, has it open; close it there',
};

/**
 * A sink that leaves its file alone until there is something to say. Writes are synchronous: an Observable cannot
 * be paused, so blocking is the only way in which a slow disk can hold back a fast source.
 */
export function fileSink<Row>(
  owner: string,
  given: string,
  options: FileSinkOptions,
  format: Format<Row>,
): Sink<unknown> {
  checkOption(owner, 'path', given, is.text);
  const { append = false, scheduler = asyncScheduler } = options;
  const path = resolve(given);
  let add: ((rows: Row[]) => void) | undefined;

  function open() {
    mkdirSync(dirname(path), { recursive: true });
    const stats = statSync(path, { throwIfNoEntry: false });
    if (stats && !stats.isFile())
      throw new Error(`it is a ${stats.isDirectory() ? 'folder' : 'device or pipe'}, not a file`);
    return append && stats?.size ? format.resume(path) : format.create(path);
  }

  function commit(rows: Row[]): void {
    try {
      add ??= open();
      if (rows.length > 0) add(rows);
    } catch (cause) {
      const problem = PROBLEMS[(cause as NodeJS.ErrnoException).code ?? ''] ?? messageOf(cause);
      throw new ScrapeError('storage', `${owner}: cannot write "${given}": ${problem}`, { cause });
    }
  }

  const write = batches(commit, { scheduler, sizeOf: format.sizeOf });
  return { write: (item) => defer(() => write(format.toRow(item))), settle: () => commit([]) };
}
