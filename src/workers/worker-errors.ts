import { inPage, messageOf } from '../errors/scrape-error.js';
import type { JobOutcome } from './messages.js';
import type { Timed } from './progress.js';

/** The outcome of a job that stayed in a stage for too long. */
export function timedOut(url: string, stage: Timed, ms: number): JobOutcome {
  if (stage === 'loading') return { unusable: `it took over ${ms} ms` };
  const message = `the task did not finish within ${ms} ms${inPage(url)}; look for an endless loop, or raise timeoutMs`;
  return { failure: { code: 'timeout', message } };
}

/** The outcome of a job whose thread died under it. */
export function crashed(url: string, cause: unknown): JobOutcome {
  const { code, stack } = (cause ?? {}) as Partial<NodeJS.ErrnoException>;
  return {
    failure:
      code === 'ERR_WORKER_OUT_OF_MEMORY'
        ? { code: 'too-large', message: `the task ran out of memory${inPage(url)}; raise maxHeapMb` }
        : { code: 'unexpected', message: `the task's thread died${inPage(url)}: ${messageOf(cause)}`, stack },
  };
}
