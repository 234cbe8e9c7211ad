import {
  asyncScheduler,
  defer,
  Observable,
  takeWhile,
  type OperatorFunction,
  type SchedulerLike,
} from 'rxjs';
import { createFifo } from '../util/fifo.js';
import { trampoline } from '../util/trampoline.js';
import { createFairQueue, createLane } from './fair-queue.js';
import { createStateTable } from './state-table.js';

export interface MergeLimits<T> {
  concurrency?: number;
  /** Emit in the order of the input. An item then holds its slot until all before it have finished. */
  ordered?: boolean;
  /** Sorts items into lanes, which take turns. It is not used when `ordered`. */
  key?: (item: T) => string;
  laneConcurrency?: (key: string) => number;
  intervalMs?: number;
  scheduler?: SchedulerLike;
}

/** `mergeMap` with a cap that is safe for any number of synchronous inners, and can keep order or be fair. */
export function mergeLimited<T, R>(
  project: (item: T) => Observable<R>,
  limits: MergeLimits<T>,
): OperatorFunction<T, R> {
  const {
    concurrency = Infinity,
    ordered = false,
    laneConcurrency,
    intervalMs,
    scheduler = asyncScheduler,
  } = limits;
  const keyOf = ordered ? undefined : limits.key;

  return (source) =>
    new Observable((subscriber) => {
      const queue = createFairQueue(concurrency, scheduler);
      const lanes = createStateTable(
        (key) => createLane((keyOf && laneConcurrency?.(key)) ?? Infinity, intervalMs),
        (lane) => lane.notBefore > scheduler.now(),
      );
      const emit = (value: R): void => subscriber.next(value);
      const error = (thrown: unknown): void => subscriber.error(thrown);
      const createObserver = ordered ? inOrder(emit) : (done: () => void) => ({ next: emit, complete: done });
      let unfinished = 1;
      const finish = (): void => {
        if (--unfinished === 0) subscriber.complete();
      };

      // A synchronous source cannot be unsubscribed until it has run its course, but takeWhile can stop it.
      const whileOpen = <V>(take: (value: V) => void) =>
        takeWhile((value: V) => {
          take(value);
          return !subscriber.closed;
        });

      function enqueue(item: T): void {
        const key = keyOf?.(item) ?? '';
        unfinished++;
        queue.add(lanes.hold(key), (done) => {
          const slot = createObserver(() => {
            lanes.release(key);
            done();
            finish();
          });
          const inner$ = defer(() => project(item)).pipe(whileOpen(slot.next));
          subscriber.add(inner$.subscribe({ error, complete: slot.complete }));
        });
      }

      subscriber.add(() => queue.close());
      return source.pipe(whileOpen(enqueue)).subscribe({ error, complete: finish });
    });
}

/** Hands out observers whose values come out in the order in which the observers were made. */
function inOrder<R>(emit: (value: R) => void) {
  const queue = createFifo<{ values: R[]; complete: boolean; done: () => void }>();

  const flush = trampoline(() => {
    const slot = queue.peek();
    while (slot?.values.length) for (const value of slot.values.splice(0)) emit(value);
    if (!slot?.complete) return false;
    queue.shift();
    slot.done();
    return true;
  });

  return (done: () => void) => {
    const slot = { values: [] as R[], complete: false, done };
    queue.push(slot);
    return {
      next: (value: R) => {
        slot.values.push(value);
        flush();
      },
      complete: () => {
        slot.complete = true;
        flush();
      },
    };
  };
}
