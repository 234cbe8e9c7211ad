import { extname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Worker } from 'node:worker_threads';
import type { WorkerData } from './messages.js';

export interface SpawnSettings extends WorkerData {
  maxHeapMb: number | undefined;
  execArgv: readonly string[] | undefined;
}

/** Starts a thread on `thread.ts`. */
export function spawn({ module, format, maxHeapMb, execArgv }: SpawnSettings): Worker {
  return new Worker(entry(), {
    workerData: { module, format } satisfies WorkerData,
    resourceLimits: maxHeapMb === Infinity ? {} : { maxOldGenerationSizeMb: maxHeapMb },
    execArgv: execArgv && [...execArgv],
  });
}

function entry(): URL {
  const extension = extname(import.meta.url);
  const url = new URL(`./thread${extension}`, import.meta.url);
  if (extension !== '.ts') return url;
  // rxscrape itself runs from source. On Node 20, tsx teaches TypeScript only to a thread's `require`.
  const path = JSON.stringify(fileURLToPath(url));
  const code = `import { createRequire } from 'node:module'; createRequire(${path})(${path});`;
  return new URL(`data:text/javascript,${encodeURIComponent(code)}`);
}
