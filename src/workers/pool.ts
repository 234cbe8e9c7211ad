import { Observable } from 'rxjs';
import { invalidOption } from '../errors/options.js';
import { messageOf, ScrapeError, type ScrapeResponse } from '../errors/scrape-error.js';
import { warn } from '../stream/on-error.js';
import type { Outcome } from './messages.js';
import { startRunner, type Order, type Runner, type ThreadSettings } from './runner.js';

/** A thread holds its next pages beside its current one, and so need not wait for a busy main thread between them. */
const PAGES_IN_HAND = 3;

export interface PoolSettings extends ThreadSettings {
  threads: number;
}

/** The threads of one operator. */
export interface Pool {
  /** Gives a page's outcome. A thread that dies or overruns is replaced, and costs only the page that it was on. */
  run(page: ScrapeResponse): Observable<Outcome>;
  close(): void;
}

/** Threads start as they are needed. `onBroken` hears when none can be kept alive. */
export function createPool(settings: PoolSettings, onBroken: (error: ScrapeError) => void): Pool {
  const runners = new Set<Runner>();
  const waiting: Order[] = [];
  let capacity = settings.threads;

  function add(): Runner | undefined {
    try {
      const runner = startRunner(settings, {
        onRoom(returned) {
          waiting.unshift(...returned);
          dispatch();
        },
        onLost(stray) {
          runners.delete(runner);
          if (stray) reportStray(stray.cause, stray.hasWorked);
        },
      });
      runners.add(runner);
      return runner;
    } catch (cause) {
      reportStray(cause, false);
      return undefined;
    }
  }

  // A thread that never got to a page is not replaced, as the next would fare no better.
  function reportStray(cause: unknown, hasWorked: boolean): void {
    const why = messageOf(cause);
    if (!hasWorked) capacity = runners.size;
    if (capacity > 0) warn(new ScrapeError('unexpected', `a thread failed between pages: ${why}`, { cause }));
    else onBroken(invalidOption('extractInWorkers', 'module', `has no thread to run in: ${why}`));
  }

  /** An idle thread, else a new one, else the least busy that has room. */
  function hire(): Runner | undefined {
    let best: Runner | undefined;
    for (const runner of runners) if (runner.load() < (best?.load() ?? PAGES_IN_HAND)) best = runner;
    return best?.load() !== 0 && runners.size < capacity ? (add() ?? best) : best;
  }

  // No page waits behind a slow one while another thread could take it.
  function recall(): boolean {
    const busy = [...runners].filter((runner) => runner.load() > 0);
    if (busy.length >= capacity) return false;
    return busy.some((runner) => {
      const order = runner.load() > 1 && runner.recall();
      return order && waiting.push(order);
    });
  }

  function dispatch(): void {
    for (let runner; (waiting.length > 0 || recall()) && (runner = hire());) {
      const order = waiting.shift();
      if (order) runner.give(order);
    }
  }

  return {
    run: (page) =>
      new Observable((subscriber) => {
        const order: Order = {
          page,
          settle(outcome) {
            subscriber.next(outcome);
            subscriber.complete();
          },
        };
        waiting.push(order);
        dispatch();
        return () => {
          if (waiting.includes(order)) waiting.splice(waiting.indexOf(order), 1);
          else for (const runner of [...runners]) runner.cancel(order);
        };
      }),
    close() {
      capacity = 0;
      for (const runner of runners) runner.close();
      runners.clear();
    },
  };
}
