import { execFileSync } from 'node:child_process';
import { copyFileSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { scratchFolder } from './daemon.js';

let folder: string | undefined;

/** The folder of a fresh build of the package. Building takes less time than one start of the source through tsx. */
export function builtPackage() {
  if (folder) return folder;
  folder = scratchFolder();
  symlinkSync(resolve('node_modules'), join(folder, 'node_modules'));
  copyFileSync('package.json', join(folder, 'package.json'));
  execFileSync(process.execPath, ['esbuild.config.js', folder]);
  return folder;
}

export const builtCommand = () => join(builtPackage(), 'dist/cli/bin.js');
