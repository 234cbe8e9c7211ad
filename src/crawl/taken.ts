import { filter, of, startWith, Subject, take, type Observable } from 'rxjs';
import type { Session } from '../http/session.js';
import type { Visit } from './frontier.js';

/** The session is handed more than it can run, so that requests which back off leave no slot idle. */
const LOOKAHEAD = { perHost: 4, total: 4096 };

/** The visits that a run has taken from its frontier and not yet settled. */
export interface Taken {
  add(visit: Visit): void;
  delete(visit: Visit): void;
  size(): number;
  isFull(): boolean;
  readonly isBusy: (host: string) => boolean;
  /** Emits when a visit may start. */
  turnOf(visit: Visit): Observable<unknown>;
}

export function createTaken(session: Session, concurrency: number, maxDepth = Infinity): Taken {
  const hosts = new Map<string, { depths: number[]; most: number; changes$: Subject<void> }>();
  let size = 0;

  return {
    add({ host, depth }) {
      const most = () =>
        Math.min(Math.max(concurrency, session.concurrency(host) * LOOKAHEAD.perHost), LOOKAHEAD.total);
      const line = hosts.get(host) ?? { depths: [], most: most(), changes$: new Subject<void>() };
      hosts.set(host, line);
      line.depths.push(depth);
      size++;
    },
    delete({ host, depth }) {
      const line = hosts.get(host);
      line?.depths.splice(line.depths.indexOf(depth), 1);
      if (line?.depths.length === 0) hosts.delete(host);
      size--;
      line?.changes$.next();
    },
    size: () => size,
    isFull: () => size >= Math.min(concurrency, LOOKAHEAD.total) + LOOKAHEAD.total,
    isBusy(host) {
      const line = hosts.get(host);
      return !!line && line.depths.length >= line.most;
    },
    // Under a depth limit a host goes level by level. Otherwise a quick detour could reach a page before a slow
    // direct link does, and cut off what lies behind it.
    turnOf({ host, depth }) {
      const line = hosts.get(host);
      if (!line || maxDepth === Infinity || depth >= maxDepth) return of(0);
      const isNext = (): boolean => line.depths.every((other) => other >= depth);
      return line.changes$.pipe(startWith(undefined), filter(isNext), take(1));
    },
  };
}
