import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { build } from 'esbuild';
import { afterTest } from '../support/server.js';

/**
 * Returns a function that runs worker.ts, bundled so that it starts quickly. `onPage` gets each path that
 * it has processed, and `exit` gives its code or signal.
 */
export async function prepareWorker() {
  // From there, the bundle finds the drivers.
  mkdirSync('node_modules/.cache', { recursive: true });
  const folder = mkdtempSync(resolve('node_modules/.cache/worker-'));
  const outfile = join(folder, 'worker.mjs');
  const over = new AbortController();
  afterTest(() => {
    over.abort();
    rmSync(folder, { recursive: true });
  });
  await build({
    entryPoints: ['test/crawl/worker.ts'],
    outfile,
    bundle: true,
    platform: 'node',
    format: 'esm',
  });

  return (args, onPage) => {
    const child = spawn(process.execPath, [outfile, ...args], { stdio: ['ignore', 'pipe', 'inherit'] });
    const kill = () => child.kill('SIGKILL');
    over.signal.addEventListener('abort', kill);
    if (over.signal.aborted) kill();
    createInterface(child.stdout).on('line', onPage);
    return { kill, exit: once(child, 'close').then(([code, signal]) => code ?? signal) };
  };
}
