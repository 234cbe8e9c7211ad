import { EventEmitter } from 'node:events';
import { extname } from 'node:path';
import { Piscina } from 'piscina';
import { Observable } from 'rxjs';
import { invalidOption } from '../errors/options.js';
import { inPage, messageOf, ScrapeError, type ScrapeResponse } from '../errors/scrape-error.js';
import { warn } from '../stream/on-error.js';

import type { Job, Outcome } from './messages.js';
import { createProgress, watchProgress } from './progress.js';

const LOADING_MS = 60_000;

export interface PoolSettings extends Pick<Job, 'module' | 'format'> {
  threads: number;
  timeoutMs: number;
  maxHeapMb: number | undefined;
  execArgv: readonly string[] | undefined;
}

/** The threads of one operator. */
export interface Pool {
  /** Gives a page's outcome. A thread that dies or overruns is replaced, and costs only the page that it had. */
  run(page: ScrapeResponse): Observable<Outcome>;
  close(): void;
}

/** Starts the threads. `onBroken` hears when none can be kept alive. */
export function createPool(settings: PoolSettings, onBroken: (error: ScrapeError) => void): Pool {
  const { module, format, threads, timeoutMs, maxHeapMb, execArgv } = settings;
  const piscina = new Piscina<Job, Outcome>({
    filename: new URL(`./thread${extname(import.meta.url)}`, import.meta.url).href,
    // piscina replaces a lost thread only up to its minimum.
    minThreads: threads,
    maxThreads: threads,
    stricterFIFO: true,
    recordTiming: false,
    // A thread that blocks between pages would run one page's leftover timers during the next.
    atomics: 'disabled',
    resourceLimits: maxHeapMb === Infinity ? {} : { maxOldGenerationSizeMb: maxHeapMb },
    execArgv: execArgv && [...execArgv],
  });
  const limitsMs = { loading: LOADING_MS, running: timeoutMs };
  let closed = false;

  piscina.on('error', (cause: unknown) => {
    if (closed) return;
    const error = new ScrapeError('unexpected', `a thread failed between pages: ${messageOf(cause)}`, {
      cause,
    });
    if (piscina.threads.length > 0) warn(error);
    else
      onBroken(invalidOption('extractInWorkers', 'module', `has no thread to run in: ${messageOf(cause)}`));
  });

  return {
    run: ({ url, headers, body: shared }) =>
      new Observable((subscriber) => {
        // piscina takes an emitter as a signal, which costs far less than an AbortController.
        const signal = new EventEmitter();
        let isSettled = false;
        const settle = (outcome: Outcome): void => {
          isSettled = true;
          subscriber.next(outcome);
          subscriber.complete();
        };
        const progress = createProgress();
        const unwatch = watchProgress(progress, limitsMs, (stage) => {
          signal.emit('abort');
          settle(
            stage === 'loading' ? { unusable: `it took over ${LOADING_MS} ms` } : overran(url, timeoutMs),
          );
        });
        subscriber.add(() => {
          unwatch();
          if (!isSettled && !closed) signal.emit('abort');
        });

        // The page keeps its own bytes, and the copy is handed over without another.
        const body = new Uint8Array(shared);
        const job = { progress, module, format, url, contentType: headers['content-type'], body };
        piscina
          .run(job, { signal, transferList: [body.buffer] as never })
          .then(settle, (cause: unknown) => settle(crashed(url, cause)));
      }),
    close() {
      closed = true;
      void piscina.destroy();
    },
  };
}

const overran = (url: string, ms: number): Outcome => ({
  failure: {
    code: 'timeout',
    message: `the task did not finish within ${ms} ms${inPage(url)}; look for an endless loop, or raise timeoutMs`,
  },
});

function crashed(url: string, cause: unknown): Outcome {
  const { code, stack } = (cause ?? {}) as Partial<NodeJS.ErrnoException>;
  return {
    failure:
      code === 'ERR_WORKER_OUT_OF_MEMORY'
        ? { code: 'too-large', message: `the task ran out of memory${inPage(url)}; raise maxHeapMb` }
        : { code: 'unexpected', message: `the task's thread died${inPage(url)}: ${messageOf(cause)}`, stack },
  };
}
