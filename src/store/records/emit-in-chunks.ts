import { Observable, type SchedulerLike } from 'rxjs';
import { yieldToEventLoop } from '../../concurrency/batches.js';

const CHUNK_SIZE = 1000;

/** Emits what an iterator gives, pausing now and then so that a long listing does not starve sockets and timers. */
export function emitInChunks<T>(start: () => Iterator<T>, scheduler: SchedulerLike): Observable<T> {
  return new Observable((subscriber) => {
    const iterator = start();
    (function emitChunk(): void {
      try {
        for (let count = 0; count < CHUNK_SIZE && !subscriber.closed; count++) {
          const step = iterator.next();
          if (step.done) subscriber.complete();
          else subscriber.next(step.value);
        }
      } catch (error) {
        subscriber.error(error);
      }
      if (!subscriber.closed) subscriber.add(yieldToEventLoop(scheduler).subscribe(emitChunk));
    })();
  });
}
