import { defer, finalize, mergeMap, NEVER, Observable, take, type Subscriber } from 'rxjs';
import { RequeueSignal, type AdmissionRequest } from '../../http/admission.js';
import { createFifo } from '../../util/fifo.js';
import { trampoline } from '../../util/trampoline.js';
import type { Visit } from '../frontier/frontier.js';

/**
 * The crawl's concurrency. A slot is held by a request on the wire, and then by its page. A request that waits
 * for its host holds none, and yet no page is fetched that would have to wait for one.
 */
export interface Slots {
  /** For a gate: sends now, or throws `RequeueSignal`. */
  send<T>(visit: Visit, attempt: AdmissionRequest, send$: Observable<T>): Observable<T>;
  /** Runs the work on a page. Only one from the cache or a probe has to wait, and it goes ahead of any request. */
  hold<T>(visit: Visit, work$: Observable<T>): Observable<T>;
  /** How many are held, by visits other than `except`. */
  held(except?: Visit): number;
  hasRoom(): boolean;
  /** Lets no more requests out. */
  close(): void;
}

export function createSlots(capacity: () => number, onFree: () => void): Slots {
  const pages = createFifo<Subscriber<void>>();
  const requests = createFifo<Subscriber<void>>();
  // A visit's holds overlap, as a page arrives before its request has ended.
  const holds = new Map<Visit | AdmissionRequest, number>();
  let isClosed = false;

  const hasRoom = (): boolean => holds.size < capacity();
  const waitIn = (queue: typeof pages) => new Observable<void>((waiter) => queue.push(waiter));

  function holding<T>(holder: Visit | AdmissionRequest, work$: Observable<T>): Observable<T> {
    holds.set(holder, (holds.get(holder) ?? 0) + 1);
    return work$.pipe(finalize(() => release(holder)));
  }

  const serveWaiting = trampoline(() => {
    const waiter = hasRoom() ? (pages.shift() ?? requests.shift()) : undefined;
    waiter?.next();
    return !!waiter;
  }, onFree);

  function release(holder: Visit | AdmissionRequest): void {
    const left = (holds.get(holder) ?? 1) - 1;
    if (left > 0) holds.set(holder, left);
    else {
      holds.delete(holder);
      serveWaiting();
    }
  }

  return {
    send(visit, attempt, send$) {
      // A request that `each` makes may be waiting for this one, so it goes even if that takes a slot too many.
      if (attempt.isAwaited) return holding(attempt, send$);
      if (holds.has(visit) || (hasRoom() && !isClosed)) return holding(visit, send$);
      throw new RequeueSignal(isClosed ? NEVER : waitIn(requests));
    },
    hold(visit, work$) {
      const start = () => holding(visit, work$);
      return defer(() =>
        holds.has(visit) || hasRoom() ? start() : waitIn(pages).pipe(take(1), mergeMap(start)),
      );
    },
    held: (except) => holds.size - Number(!!except && holds.has(except)),
    hasRoom,
    close: () => (isClosed = true),
  };
}
