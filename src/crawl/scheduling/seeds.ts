import {
  isObservable,
  mergeMap,
  of,
  takeWhile,
  type Observable,
  type SchedulerLike,
  type Subscription,
} from 'rxjs';
import { sleep } from '../../concurrency/time.js';
import type { Target } from '../../http/target.js';
import { rule } from '../../options/rules.js';

/** Where a crawl starts. A sitemap entry is a valid target. */
export type Seeds<Seed = Target> = Seed | Iterable<Seed> | AsyncIterable<Seed> | Observable<Seed>;

const has = (value: unknown, ...names: PropertyKey[]): boolean => names.some((name) => name in Object(value));

export const seedsRule = rule(
  'a URL, or an array, iterable, async iterable or Observable of them',
  (value) => isObservable(value) || has(value, Symbol.iterator, Symbol.asyncIterator, 'url', 'href'),
);

/** While slots stand idle behind busy hosts, an iterable is searched for other hosts, ever faster but only so far. */
const READ_AHEAD = { everyMs: 250, first: 16, maxQueued: 10_000 };
const MAX_BATCH_SIZE = 1024;
const READ_UNTIL = { everyMs: 100, maxMs: 10_000 };

/** Seeds on their way to the frontier. */
export interface SeedSource {
  /** Whether they were all in hand from the start. */
  readonly isListed: boolean;
  /** Subscribes to seeds that are an Observable. */
  listen(): void;
  /** Hands over those that have arrived. */
  collect(): Target[];
  /** Says that a slot is idle, with so many URLs queued. */
  requestMore(queued: number): void;
  /** Says that work was found. */
  resetBatchSize(): void;
  isExhausted(): boolean;
  /** Reads on, and emits once `isEnough` holds, the seeds have ended, or the run has waited for too long. */
  readUntil(isEnough: () => boolean): Observable<unknown>;
}

interface Listener {
  wake: () => void;
  fail: (error: unknown) => void;
  lifetime: Subscription;
}

/** The seeds, if they are all there from the start. */
export function listedSeeds(seeds: Seeds): readonly Target[] | undefined {
  if (typeof seeds === 'string' || has(seeds, 'url', 'href')) return [seeds as Target];
  return Array.isArray(seeds) ? (seeds as Target[]) : undefined;
}

/** An array is taken whole, an Observable as it emits, and an iterable only as needed. */
export function openSeeds(
  seeds: Seeds,
  scheduler: SchedulerLike,
  { wake, fail, lifetime }: Listener,
): SeedSource {
  const listed = listedSeeds(seeds);
  let arrived = listed ? [...listed] : [];
  let ended = !!listed;
  let iterator: Iterator<Target> | AsyncIterator<Target> | undefined;
  let deadline: number | undefined;
  let busy = false;
  let waiting = false;
  let overdue = false;
  let size = 1;
  let ahead = READ_AHEAD.first;

  function accept({ done, value }: IteratorResult<Target, unknown>): void {
    if (done) ended = true;
    else arrived.push(value);
    wake();
  }

  function listen(): void {
    if (!isObservable(seeds) || lifetime.closed) return;
    const next = (value: Target) => accept({ value });
    const complete = () => accept({ done: true, value: undefined });
    lifetime.add(seeds.pipe(takeWhile(() => !lifetime.closed)).subscribe({ next, error: fail, complete }));
  }

  function pull(count: number): void {
    if (!iterator) {
      const iterable = seeds as Iterable<Target> | AsyncIterable<Target>;
      iterator =
        Symbol.asyncIterator in iterable ? iterable[Symbol.asyncIterator]() : iterable[Symbol.iterator]();
      lifetime.add(() => void (ended || release(iterator)));
    }
    for (let left = count; left-- > 0 && !ended && !lifetime.closed;) {
      const result = iterator.next();
      if (!('then' in result)) {
        accept(result);
        continue;
      }
      busy = true;
      const resume = (settled: IteratorResult<Target>): void => {
        busy = false;
        if (!settled.done) pull(left);
        accept(settled);
      };
      result.then(resume).catch(fail);
      return;
    }
  }

  function readAhead(queued: number): void {
    if (queued >= READ_AHEAD.maxQueued || waiting) return;
    if (overdue) {
      overdue = false;
      pull(Math.min(ahead, READ_AHEAD.maxQueued - queued));
      ahead *= 2;
      return;
    }
    waiting = true;
    const timer = sleep(READ_AHEAD.everyMs, scheduler).subscribe(() => {
      waiting = false;
      overdue = true;
      wake();
    });
    lifetime.add(timer);
  }

  function requestMore(queued: number): void {
    if (ended || busy || isObservable(seeds)) return;
    if (queued > 0) {
      readAhead(queued);
      return;
    }
    // A resumed crawl has seen its first seeds, and gets past them in ever larger steps.
    pull(size);
    size = Math.min(size * 2, MAX_BATCH_SIZE);
    ahead = READ_AHEAD.first;
  }

  const isExhausted = (): boolean => ended && arrived.length === 0;

  function readUntil(isEnough: () => boolean): Observable<unknown> {
    if (isExhausted() || isEnough()) return of(0);
    deadline ??= scheduler.now() + READ_UNTIL.maxMs;
    if (scheduler.now() >= deadline) return of(0);
    requestMore(0);
    return sleep(READ_UNTIL.everyMs, scheduler).pipe(mergeMap(() => readUntil(isEnough)));
  }

  return {
    isListed: !!listed,
    listen,
    collect() {
      const collected = arrived;
      arrived = [];
      return collected;
    },
    requestMore,
    resetBatchSize: () => (size = 1),
    isExhausted,
    readUntil,
  };
}

/** Lets a generator clean up. The crawl is over, so there is nobody to tell if that fails. */
async function release(iterator: Iterator<Target> | AsyncIterator<Target> | undefined): Promise<void> {
  try {
    await iterator?.return?.();
  } catch {
    // As above.
  }
}
