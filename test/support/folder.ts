import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterTest } from './server.js';

/** A path in a new folder, which is removed after the test. */
export function scratch(name: string): string {
  const folder = mkdtempSync(join(tmpdir(), 'rxscrape-'));
  afterTest(() => rmSync(folder, { recursive: true }));
  return join(folder, name);
}
