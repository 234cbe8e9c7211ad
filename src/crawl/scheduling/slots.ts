import {
  concat,
  defer,
  finalize,
  ignoreElements,
  mergeMap,
  NEVER,
  Observable,
  take,
  type Subscriber,
} from 'rxjs';
import { RequeueSignal, type AdmissionRequest } from '../../http/admission.js';
import { createFifo, type Fifo } from '../../util/fifo.js';
import { trampoline } from '../../util/trampoline.js';
import type { OpenFrontier, Visit } from '../frontier/frontier.js';

/**
 * The crawl's concurrency. A slot is held by a request on the wire, and then by its page. A request that waits
 * for its host holds none, and yet no page is fetched that would have to wait for one.
 *
 * If the process dies, that counts against every visit that holds a slot. Such a visit is a suspect in the next run,
 * and holds all the slots by itself, so that only the page that causes the crash is counted again.
 */
export interface Slots {
  /** For an admission hook: sends now, or throws `RequeueSignal`. */
  send<T>(visit: Visit, attempt: AdmissionRequest, send$: Observable<T>): Observable<T>;
  /** Runs the work on a page. Only one from the cache or a probe has to wait, and it goes ahead of any request. */
  hold<T>(visit: Visit, work$: Observable<T>): Observable<T>;
  /** How many are held, by visits other than `except`. */
  held(except?: Visit): number;
  hasRoom(): boolean;
  /** Lets no more requests out. */
  close(): void;
}

type Holder = Visit | AdmissionRequest;

const isSuspect = (holder: Holder): boolean => 'crashes' in holder && !!holder.crashes;

export function createSlots(frontier: OpenFrontier, capacity: () => number, onFree: () => void): Slots {
  const pages = createFifo<Subscriber<void>>();
  const requests = createFifo<Subscriber<void>>();
  const suspects = createFifo<Subscriber<void>>();
  // A visit's holds overlap, as a page arrives before its request has ended.
  const holds = new Map<Holder, number>();
  let isExclusive = false;
  let isClosed = false;

  const hasRoom = (): boolean => holds.size < capacity() && !isExclusive && !suspects.peek();
  const mayEnter = (visit: Visit): boolean => (isSuspect(visit) ? holds.size === 0 : hasRoom());
  const waitIn = (queue: Fifo<Subscriber<void>>, visit: Visit) =>
    new Observable<void>((waiter) => (isSuspect(visit) ? suspects : queue).push(waiter));

  function holding<T>(holder: Holder, work$: Observable<T>): Observable<T> {
    const count = holds.get(holder) ?? 0;
    holds.set(holder, count + 1);
    isExclusive ||= isSuspect(holder);
    const recorded$ =
      count === 0 && 'key' in holder && frontier.recordCrashes?.(holder, (holder.crashes ?? 0) + 1);
    return (recorded$ ? concat(recorded$.pipe(ignoreElements()), work$) : work$).pipe(
      finalize(() => release(holder)),
    );
  }

  function nextWaiter(): Subscriber<void> | undefined {
    if (suspects.peek()) return holds.size === 0 ? suspects.shift() : undefined;
    return hasRoom() ? (pages.shift() ?? requests.shift()) : undefined;
  }

  const serveWaiting = trampoline(() => {
    const waiter = nextWaiter();
    waiter?.next();
    return !!waiter;
  }, onFree);

  function release(holder: Holder): void {
    const left = (holds.get(holder) ?? 1) - 1;
    holds.set(holder, left);
    if (left > 0) return;
    holds.delete(holder);
    isExclusive &&= !isSuspect(holder);
    if ('key' in holder) frontier.recordCrashes?.(holder, holder.crashes ?? 0).subscribe();
    serveWaiting();
  }

  return {
    send(visit, attempt, send$) {
      // A request that `each` makes may be waiting for this one, so it goes even if that takes a slot too many.
      if (attempt.isAwaited) return holding(attempt, send$);
      if (holds.has(visit) || (mayEnter(visit) && !isClosed)) return holding(visit, send$);
      throw new RequeueSignal(isClosed ? NEVER : waitIn(requests, visit));
    },
    hold(visit, work$) {
      const start = () => holding(visit, work$);
      return defer(() =>
        holds.has(visit) || mayEnter(visit) ? start() : waitIn(pages, visit).pipe(take(1), mergeMap(start)),
      );
    },
    held: (except) => holds.size - Number(!!except && holds.has(except)),
    hasRoom,
    close: () => (isClosed = true),
  };
}
