import { BehaviorSubject, defer, filter, finalize, take, type Observable } from 'rxjs';

/** Counts the subscriptions to some Observables. */
export interface PendingCount {
  readonly track: <T>(source: Observable<T>) => Observable<T>;
  /** Emits once, as soon as there are none. */
  readonly none$: Observable<unknown>;
}

export function createPendingCount(): PendingCount {
  const count = new BehaviorSubject(0);
  return {
    track: (source) =>
      defer(() => {
        count.next(count.value + 1);
        return source.pipe(finalize(() => count.next(count.value - 1)));
      }),
    none$: count.pipe(
      filter((pending) => pending === 0),
      take(1),
    ),
  };
}
