import { Observable, Subject, tap } from 'rxjs';
import { createPool, type Pool, type PoolSettings } from './pool.js';

/** An `each` pipeline is subscribed once for every page, and must find the threads of the last one still there. */
const IDLE_TIMEOUT_MS = 10_000;

/**
 * Lends one pool, started when first asked for, to any number of subscriptions. It ends when the last of them is
 * unsubscribed, or a while after that has run its course. An idle pool does not keep the process alive.
 */
export function sharedPool(settings: PoolSettings) {
  let pool: Pool | undefined;
  let broken = new Subject<never>();
  let users = 0;
  let idleTimer: NodeJS.Timeout | undefined;

  function close(): void {
    pool?.close();
    pool = undefined;
  }

  function start(): Pool {
    return (pool ??= createPool(settings, (error) => {
      const listeners = broken;
      broken = new Subject();
      close();
      listeners.error(error);
    }));
  }

  return <T>(work: (pool: () => Pool) => Observable<T>): Observable<T> =>
    new Observable((subscriber) => {
      let hasEnded = false;
      const end = () => (hasEnded = true);
      users++;
      clearTimeout(idleTimer);
      // Added first, so that the pool ends before its unfinished jobs would each have their thread replaced.
      subscriber.add(() => {
        if (--users > 0) return;
        if (hasEnded) idleTimer = setTimeout(close, IDLE_TIMEOUT_MS).unref();
        else close();
      });
      subscriber.add(broken.subscribe({ error: (error: unknown) => subscriber.error(error) }));
      return work(start)
        .pipe(tap({ complete: end, error: end }))
        .subscribe(subscriber);
    });
}
