import {
  asyncScheduler,
  defer,
  Observable,
  takeWhile,
  type OperatorFunction,
  type SchedulerLike,
} from 'rxjs';
import { createFairQueue, createLane } from './fair-queue.js';
import { createFifo } from './fifo.js';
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
      const takeTurn = ordered ? turns(emit) : (done: () => void) => ({ next: emit, complete: done });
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
          const turn = takeTurn(() => {
            lanes.release(key);
            done();
            finish();
          });
          const inner$ = defer(() => project(item)).pipe(whileOpen(turn.next));
          subscriber.add(inner$.subscribe({ error, complete: turn.complete }));
        });
      }

      subscriber.add(() => queue.close());
      return source.pipe(whileOpen(enqueue)).subscribe({ error, complete: finish });
    });
}

/** Hands out observers whose values come out in the order in which the observers were made. */
function turns<R>(emit: (value: R) => void) {
  const line = createFifo<{ values: R[]; complete: boolean; done: () => void }>();
  let flushing = false;

  function flush(): void {
    if (flushing) return;
    flushing = true;
    for (let turn; (turn = line.peek());) {
      while (turn.values.length > 0) for (const value of turn.values.splice(0)) emit(value);
      if (!turn.complete) break;
      line.shift();
      turn.done();
    }
    flushing = false;
  }

  return (done: () => void) => {
    const turn = { values: [] as R[], complete: false, done };
    line.push(turn);
    return {
      next: (value: R) => {
        turn.values.push(value);
        flush();
      },
      complete: () => {
        turn.complete = true;
        flush();
      },
    };
  };
}
