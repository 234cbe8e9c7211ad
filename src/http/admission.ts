import type { Observable } from 'rxjs';

/** An attempt that has reached the front of the session's queue. */
export interface AdmissionRequest {
  readonly url: string;
  /** The host, as pacing names it. */
  readonly host: string;
  /** The host's current interval, including Crawl-delay and slow-downs. */
  readonly intervalMs: number;
  /** The longest Retry-After that the session waits for. */
  readonly longestWaitMs: number;
  /** Whether other requests wait for this one, as they do for robots.txt and for a breaker's probe. */
  readonly isAwaited: boolean;
}

/** Thrown by an admission hook: the attempt gives up its slot, and queues again when `until$` emits. */
export class RequeueSignal extends Error {
  constructor(readonly until$: Observable<unknown>) {
    super('not yet');
  }
}

/** Wraps every attempt, including redirects, retries and robots.txt, to apply limits that several sessions share. */
export type AdmissionHook = <T>(attempt: AdmissionRequest, send$: Observable<T>) => Observable<T>;
