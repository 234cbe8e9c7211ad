import { constants, copyFileSync, existsSync, readFileSync, rmSync, statSync } from 'node:fs';
import { warnOf } from './disk.js';

/** Copies a file aside, calls `replace`, and warns. `reason` continues "the file …". No earlier copy is overwritten. */
export function replaceWithBackup<T>(path: string, reason: string, replace: () => T): T {
  let backup = `${path}.bak`;
  for (let number = 2; existsSync(backup); number++) backup = `${path}.${number}.bak`;
  copyFileSync(path, backup, constants.COPYFILE_EXCL | constants.COPYFILE_FICLONE);
  const result = replace();
  // The old file had no records either, only brackets or a header.
  if (isSame(path, backup)) rmSync(backup);
  else warnOf(path, `${reason}. The old file is kept as "${backup}"`);
  return result;
}

const isSame = (a: string, b: string): boolean =>
  statSync(a).size === statSync(b).size && readFileSync(a).equals(readFileSync(b));
