import type { Observable } from 'rxjs';

/** An attempt whose turn has come in the session's queue. */
export interface AdmissionRequest {
  readonly url: string;
  /** The host, as pacing names it. */
  readonly host: string;
  /** The host's interval as it stands, with Crawl-delay and slow-downs. */
  readonly intervalMs: number;
  /** The longest Retry-After that the session waits for. */
  readonly longestWaitMs: number;
  /** Whether other requests wait for this one, as they do for robots.txt and for a breaker's probe. */
  readonly isAwaited: boolean;
}

/** Thrown by a gate: the attempt gives up its slot, and queues again when `until$` emits. */
export class RequeueSignal extends Error {
  constructor(readonly until$: Observable<unknown>) {
    super('not yet');
  }
}

/** Has the last word on each attempt, redirects, retries and robots.txt included, for limits that outreach the session. */
export type AdmissionHook = <T>(attempt: AdmissionRequest, send$: Observable<T>) => Observable<T>;
