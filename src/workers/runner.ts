import type { ScrapeResponse } from '../errors/scrape-error.js';
import type { Job, Outcome, Report } from './messages.js';
import { crashed, overran } from './mishaps.js';
import { claim, createProgress, hasReached, watchProgress, type Progress } from './progress.js';
import { spawn, type SpawnSettings } from './spawn.js';
import { createTrays, type Tray } from './trays.js';

const LOADING_MS = 60_000;

export interface ThreadSettings extends SpawnSettings {
  timeoutMs: number;
}

/** A page that somebody waits for. */
export interface Order {
  readonly page: ScrapeResponse;
  readonly settle: (outcome: Outcome) => void;
}

/** One thread, as the main thread sees it. */
export interface Runner {
  /** How many orders it holds, started or not. */
  load(): number;
  give(order: Order): void;
  /** Takes back its latest order, unless the thread has started on that. */
  recall(): Order | undefined;
  /** Drops an order, if it holds it. One that is under way costs the thread. */
  cancel(order: Order): void;
  close(): void;
}

/** What a runner tells its pool. */
export interface Listener {
  /** It has room again, and returns any orders that it will not start. */
  readonly onRoom: (returned: Order[]) => void;
  /** Its thread is gone. `stray` is what ended it, if no page is to blame. */
  readonly onLost: (stray?: { cause: unknown; hasWorked: boolean }) => void;
}

interface Held {
  readonly id: number;
  readonly order: Order;
  readonly progress: Progress;
  readonly tray: Tray;
  readonly unwatch: () => void;
}

export function startRunner(settings: ThreadSettings, { onRoom, onLost }: Listener): Runner {
  const worker = spawn(settings);
  const limitsMs = { loading: LOADING_MS, running: settings.timeoutMs };
  const trayOf = createTrays();
  const held: Held[] = [];
  let lastId = 0;
  let hasWorked = false;
  let isEnded = false;
  let lastError: unknown;

  function remove(job: Held): Order {
    held.splice(held.indexOf(job), 1);
    job.unwatch();
    job.tray.free();
    if (held.length === 0) worker.unref();
    return job.order;
  }

  const takeUnstarted = (): Order[] => held.filter(({ progress }) => claim(progress)).map(remove);

  function end(): void {
    isEnded = true;
    void worker.terminate();
  }

  /** Stops a job that has started. The later ones are taken first, so that none can begin and be lost with it. */
  function abandon(job: Held): void {
    remove(job);
    const returned = takeUnstarted();
    if (!hasReached(job.progress, 'done')) {
      end();
      onLost();
    }
    onRoom(returned);
  }

  function finish(job: Held, outcome: Outcome): void {
    hasWorked = true;
    remove(job);
    onRoom([]);
    job.order.settle(outcome);
  }

  // A task may send messages of its own, which are no reports.
  worker.on('message', (report?: Partial<Report> | null) => {
    const job = held.find(({ id }) => id === report?.id);
    if (job && report?.outcome) finish(job, report.outcome);
  });
  worker.on('messageerror', (cause) => held[0] && finish(held[0], crashed(held[0].order.page.url, cause)));
  worker.on('error', (error) => (lastError = error));
  // Every report has arrived by now.
  worker.on('exit', (code) => {
    const cause = lastError ?? new Error(`it exited with code ${code}`);
    const returned = takeUnstarted();
    const lost = [...held].map(remove);
    if (!isEnded) onLost(lost.length > 0 ? undefined : { cause, hasWorked });
    onRoom(returned);
    for (const { page, settle } of lost) settle(crashed(page.url, cause));
  });

  return {
    load: () => held.length,
    give(order) {
      const { url, headers, body } = order.page;
      const [id, progress, tray] = [++lastId, createProgress(), trayOf(body)];
      const job = { id, progress, url, contentType: headers['content-type'], body: tray.bytes };
      worker.postMessage(job satisfies Job, tray.transfer);
      const unwatch = watchProgress(progress, limitsMs, (stage) => {
        abandon(entry);
        order.settle(overran(url, stage, limitsMs[stage]));
      });
      const entry = { id, order, progress, tray, unwatch };
      if (held.push(entry) === 1) worker.ref();
    },
    recall() {
      const last = held.at(-1);
      return last && claim(last.progress) ? remove(last) : undefined;
    },
    cancel(order) {
      const job = held.find((each) => each.order === order);
      if (!job) return;
      if (claim(job.progress)) {
        remove(job);
        onRoom([]);
      } else abandon(job);
    },
    close() {
      for (const job of [...held]) remove(job);
      end();
    },
  };
}
