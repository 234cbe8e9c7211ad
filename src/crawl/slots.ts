import { defer, finalize, mergeMap, NEVER, Observable, take, type Subscriber } from 'rxjs';
import { NotYet, type Turn } from '../http/gate.js';
import { createFifo } from '../stream/fifo.js';
import type { Visit } from './frontier.js';

/**
 * The crawl's concurrency. A slot is held by a request on the wire, and then by its page. A request that waits
 * for its host holds none, and yet no page is fetched that would have to wait for one.
 */
export interface Slots {
  /** For a gate: sends now, or throws `NotYet`. */
  send<T>(visit: Visit, turn: Turn, send$: Observable<T>): Observable<T>;
  /** Runs the work on a page. Only one from the cache or a probe has to wait, and it goes ahead of any request. */
  hold<T>(visit: Visit, work$: Observable<T>): Observable<T>;
  /** How many are held, by visits other than `except`. */
  held(except?: Visit): number;
  hasRoom(): boolean;
  /** Lets no more requests out. */
  shut(): void;
}

export function createSlots(capacity: () => number, onFree: () => void): Slots {
  const [pages, requests] = [createFifo<Subscriber<void>>(), createFifo<Subscriber<void>>()];
  // A visit's holds overlap, as a page arrives before its request has ended.
  const holds = new Map<Visit | Turn, number>();
  let isShut = false;
  let serving = false;

  const hasRoom = (): boolean => holds.size < capacity();
  const turnIn = (line: typeof pages) => new Observable<void>((waiter) => line.push(waiter));

  function holding<T>(holder: Visit | Turn, work$: Observable<T>): Observable<T> {
    holds.set(holder, (holds.get(holder) ?? 0) + 1);
    return work$.pipe(finalize(() => release(holder)));
  }

  // A loop, as any number of those served may finish synchronously.
  function release(holder: Visit | Turn): void {
    const left = (holds.get(holder) ?? 1) - 1;
    if (left > 0) holds.set(holder, left);
    else holds.delete(holder);
    if (left > 0 || serving) return;
    serving = true;
    for (let next; hasRoom() && (next = pages.shift() ?? requests.shift());) next.next();
    serving = false;
    onFree();
  }

  return {
    send(visit, turn, send$) {
      // A request that `each` makes may be waiting for this one, so it goes even if that takes a slot too many.
      if (turn.isAwaited) return holding(turn, send$);
      if (holds.has(visit) || (hasRoom() && !isShut)) return holding(visit, send$);
      throw new NotYet(isShut ? NEVER : turnIn(requests));
    },
    hold(visit, work$) {
      const start = () => holding(visit, work$);
      return defer(() =>
        holds.has(visit) || hasRoom() ? start() : turnIn(pages).pipe(take(1), mergeMap(start)),
      );
    },
    held: (except) => holds.size - Number(!!except && holds.has(except)),
    hasRoom,
    shut: () => (isShut = true),
  };
}
