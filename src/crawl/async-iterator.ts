import {
  concatMap,
  EMPTY,
  materialize,
  Observable,
  pipe,
  throwError,
  type ObservableNotification,
  type Subscriber,
} from 'rxjs';
import { createFifo } from '../util/fifo.js';

/** Makes the values of one page wait for their consumer. */
export type Deliver<T> = (values$: Observable<T>) => Observable<never>;

/**
 * Yields the values that `start` hands over. Each is held until the consumer asks for the next, so a page is
 * not done before the body of the loop is.
 */
export async function* iterate<T>(
  start: (deliver: Deliver<T>) => Observable<never>,
): AsyncGenerator<T, void> {
  const offers = createFifo<{ value: T; holder: Subscriber<never> }>();
  const run: { end?: { error?: unknown }; notify?: () => void } = {};

  const offer = (value: T) =>
    new Observable<never>((holder) => {
      offers.push({ value, holder });
      run.notify?.();
    });

  // A failure waits its turn, so that the values before it are not lost.
  function pass(notification: ObservableNotification<T>): Observable<never> {
    if (notification.kind === 'N') return offer(notification.value);
    return notification.kind === 'E' ? throwError(() => notification.error as unknown) : EMPTY;
  }

  function finish(end: { error?: unknown }): void {
    run.end = end;
    run.notify?.();
  }

  const subscription = start(pipe(materialize(), concatMap(pass))).subscribe({
    error: (error: unknown) => finish({ error }),
    complete: () => finish({}),
  });
  try {
    for (let next; (next = offers.shift()) || !run.end;) {
      if (next) yield next.value;
      else await new Promise<void>((resolve) => (run.notify = resolve));
      next?.holder.complete();
    }
    if ('error' in run.end) throw run.end.error;
  } finally {
    subscription.unsubscribe();
  }
}
