import type { FailedUrl } from './frontier/frontier.js';

/** A crawl's progress. With a stored frontier, every count except `inFlight` covers all runs and workers. */
export interface CrawlProgress {
  readonly queued: number;
  /** Pages that this process is fetching or processing. */
  readonly inFlight: number;
  readonly done: number;
  readonly skipped: number;
  readonly failed: number;
}

/** An event before it is stamped. */
export type CrawlEventData =
  /** `each` has completed for a page. `links` counts those in scope, new or not. */
  | { type: 'done'; url: string; depth: number; links: number }
  /** A link was passed over, which is no failure. */
  | {
      type: 'skipped';
      url: string;
      reason: 'duplicate' | 'wrong-content-type' | 'out-of-scope' | 'robots-disallowed' | 'repeating-path';
    }
  | ({ type: 'failed' } & FailedUrl)
  /** A host is down or has asked for a long pause, and its URLs wait for it. */
  | { type: 'outage'; host: string; waitMs: number }
  /** Memory has passed the budget, or is back under it. */
  | { type: 'memory'; state: 'over' | 'under'; bytes: number }
  /** `already-finished` says that a stored frontier had nothing left to do. */
  | { type: 'end'; reason: 'finished' | 'already-finished' | 'max-pages' | 'drained' };

/** Something that a crawl did: plain data, safe to log. `at` is the session's time in milliseconds. */
export type CrawlEvent = CrawlEventData & { at: number; progress: CrawlProgress };

export type Emit = (event: CrawlEventData) => void;
