import { filter, of, startWith, Subject, take, type Observable } from 'rxjs';
import type { Session } from '../../http/session.js';
import type { Visit } from '../frontier/frontier.js';

/** The session is handed more than it can run, so that requests which back off leave no slot idle. */
const LOOKAHEAD = { perHost: 4, total: 4096 };

/** The visits that a run has taken from its frontier and not yet settled. */
export interface InFlightVisits {
  add(visit: Visit): void;
  delete(visit: Visit): void;
  size(): number;
  isFull(): boolean;
  readonly isBusy: (host: string) => boolean;
  /** Emits when a visit may start. */
  whenReady(visit: Visit): Observable<unknown>;
}

export function createInFlightVisits(
  session: Session,
  concurrency: number,
  maxDepth = Infinity,
): InFlightVisits {
  const hosts = new Map<string, { depths: number[]; limit: number; changes$: Subject<void> }>();
  let size = 0;

  return {
    add({ host, depth }) {
      const limit = () =>
        Math.min(Math.max(concurrency, session.concurrency(host) * LOOKAHEAD.perHost), LOOKAHEAD.total);
      const queue = hosts.get(host) ?? { depths: [], limit: limit(), changes$: new Subject<void>() };
      hosts.set(host, queue);
      queue.depths.push(depth);
      size++;
    },
    delete({ host, depth }) {
      const queue = hosts.get(host);
      queue?.depths.splice(queue.depths.indexOf(depth), 1);
      if (queue?.depths.length === 0) hosts.delete(host);
      size--;
      queue?.changes$.next();
    },
    size: () => size,
    isFull: () => size >= Math.min(concurrency, LOOKAHEAD.total) + LOOKAHEAD.total,
    isBusy(host) {
      const queue = hosts.get(host);
      return !!queue && queue.depths.length >= queue.limit;
    },
    // Under a depth limit a host goes level by level. Otherwise a quick detour could reach a page before a slow
    // direct link does, and cut off what lies behind it.
    whenReady({ host, depth }) {
      const queue = hosts.get(host);
      if (!queue || maxDepth === Infinity || depth >= maxDepth) return of(0);
      const isNext = (): boolean => queue.depths.every((other) => other >= depth);
      return queue.changes$.pipe(startWith(undefined), filter(isNext), take(1));
    },
  };
}
