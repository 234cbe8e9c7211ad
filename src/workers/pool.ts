import { Observable } from 'rxjs';
import { messageOf, ScrapeError, type ScrapeResponse } from '../errors/scrape-error.js';
import { warn } from '../errors/warn.js';
import { invalidOption } from '../options/check.js';
import type { JobOutcome } from './messages.js';
import { startWorker, type PendingJob, type WorkerHandle, type ThreadSettings } from './worker-handle.js';

/** A thread holds its next pages beside its current one, and so need not wait for a busy main thread between them. */
const JOBS_PER_WORKER = 3;

export interface PoolSettings extends ThreadSettings {
  threads: number;
}

/** The threads of one operator. */
export interface Pool {
  /** Gives a page's outcome. A thread that dies or overruns is replaced, and costs only the page that it was on. */
  run(page: ScrapeResponse): Observable<JobOutcome>;
  close(): void;
}

/** Threads start as they are needed. `onBroken` hears when none can be kept alive. */
export function createPool(settings: PoolSettings, onBroken: (error: ScrapeError) => void): Pool {
  const handles = new Set<WorkerHandle>();
  const waiting: PendingJob[] = [];
  let capacity = settings.threads;

  function add(): WorkerHandle | undefined {
    try {
      const handle = startWorker(settings, {
        onAvailable(returned) {
          waiting.unshift(...returned);
          dispatch();
        },
        onExit(idleFailure) {
          handles.delete(handle);
          if (idleFailure) reportIdleFailure(idleFailure.cause, idleFailure.hasWorked);
        },
      });
      handles.add(handle);
      return handle;
    } catch (cause) {
      reportIdleFailure(cause, false);
      return undefined;
    }
  }

  // A thread that never got to a page is not replaced, as the next would fare no better.
  function reportIdleFailure(cause: unknown, hasWorked: boolean): void {
    const why = messageOf(cause);
    if (!hasWorked) capacity = handles.size;
    if (capacity > 0) warn(new ScrapeError('unexpected', `a thread failed between pages: ${why}`, { cause }));
    else onBroken(invalidOption('extractInWorkers', 'module', `has no thread to run in: ${why}`));
  }

  /** An idle thread, else a new one, else the least busy that has room. */
  function pickWorker(): WorkerHandle | undefined {
    let best: WorkerHandle | undefined;
    for (const handle of handles) if (handle.load() < (best?.load() ?? JOBS_PER_WORKER)) best = handle;
    return best?.load() !== 0 && handles.size < capacity ? (add() ?? best) : best;
  }

  // No page waits behind a slow one while another thread could take it.
  function reclaim(): boolean {
    const busy = [...handles].filter((handle) => handle.load() > 0);
    if (busy.length >= capacity) return false;
    return busy.some((handle) => {
      const pending = handle.load() > 1 && handle.reclaim();
      return pending && waiting.push(pending);
    });
  }

  function dispatch(): void {
    for (let handle; (waiting.length > 0 || reclaim()) && (handle = pickWorker());) {
      const pending = waiting.shift();
      if (pending) handle.assign(pending);
    }
  }

  return {
    run: (page) =>
      new Observable((subscriber) => {
        const pending: PendingJob = {
          page,
          settle(outcome) {
            subscriber.next(outcome);
            subscriber.complete();
          },
        };
        waiting.push(pending);
        dispatch();
        return () => {
          if (waiting.includes(pending)) waiting.splice(waiting.indexOf(pending), 1);
          else for (const handle of [...handles]) handle.cancel(pending);
        };
      }),
    close() {
      capacity = 0;
      for (const handle of handles) handle.close();
      handles.clear();
    },
  };
}
