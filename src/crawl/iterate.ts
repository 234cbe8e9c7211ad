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
import { createFifo } from '../stream/fifo.js';

/** Makes the values of one page wait for their consumer. */
export type Handover<T> = (values$: Observable<T>) => Observable<never>;

/**
 * Yields the values that `start` hands over. Each is held until the consumer asks for the next, so a page is
 * not done before the body of the loop is.
 */
export async function* iterate<T>(
  start: (handover: Handover<T>) => Observable<never>,
): AsyncGenerator<T, void> {
  const offers = createFifo<{ value: T; holder: Subscriber<never> }>();
  const run: { end?: { error?: unknown }; stir?: () => void } = {};

  const offer = (value: T) =>
    new Observable<never>((holder) => {
      offers.push({ value, holder });
      run.stir?.();
    });

  // A failure waits its turn, so that the values before it are not lost.
  function pass(notice: ObservableNotification<T>): Observable<never> {
    if (notice.kind === 'N') return offer(notice.value);
    return notice.kind === 'E' ? throwError(() => notice.error as unknown) : EMPTY;
  }

  function finish(end: { error?: unknown }): void {
    run.end = end;
    run.stir?.();
  }

  const subscription = start(pipe(materialize(), concatMap(pass))).subscribe({
    error: (error: unknown) => finish({ error }),
    complete: () => finish({}),
  });
  try {
    for (let next; (next = offers.shift()) || !run.end;) {
      if (next) yield next.value;
      else await new Promise<void>((resolve) => (run.stir = resolve));
      next?.holder.complete();
    }
    if ('error' in run.end) throw run.end.error;
  } finally {
    subscription.unsubscribe();
  }
}
