import { Observable, type SchedulerLike } from 'rxjs';
import { nextTurn } from '../../stream/batches.js';

const PER_TURN = 1000;

/** Emits what an iterator gives, pausing now and then so that a long listing does not starve sockets and timers. */
export function inTurns<T>(start: () => Iterator<T>, scheduler: SchedulerLike): Observable<T> {
  return new Observable((subscriber) => {
    const iterator = start();
    (function turn(): void {
      try {
        for (let count = 0; count < PER_TURN && !subscriber.closed; count++) {
          const step = iterator.next();
          if (step.done) subscriber.complete();
          else subscriber.next(step.value);
        }
      } catch (error) {
        subscriber.error(error);
      }
      if (!subscriber.closed) subscriber.add(nextTurn(scheduler).subscribe(turn));
    })();
  });
}
