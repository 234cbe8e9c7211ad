import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { build } from 'esbuild';
import { afterTest } from '../support/server.js';

/**
 * Returns a function that runs worker.ts, bundled so that it starts quickly. `onPage` gets each path that
 * it has processed, and `exit` gives its code or signal.
 */
export async function prepareWorker() {
  const folder = mkdtempSync(join(tmpdir(), 'rxscrape-'));
  const outfile = join(folder, 'worker.mjs');
  const over = new AbortController();
  afterTest(() => {
    over.abort();
    rmSync(folder, { recursive: true });
  });
  symlinkSync(resolve('node_modules'), join(folder, 'node_modules'));
  await build({
    entryPoints: ['test/crawl/worker.ts'],
    outfile,
    bundle: true,
    platform: 'node',
    format: 'esm',
    external: ['@photostructure/sqlite'],
    banner: { js: "globalThis.require = (await import('node:module')).createRequire(import.meta.url);" },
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
