import { pipe, type OperatorFunction } from 'rxjs';
import { mergeLimited } from '../concurrency/merge-limited.js';
import { hostKey } from '../http/host.js';
import type { Page } from '../http/page.js';
import { checkSession, type Session } from '../http/session.js';
import { normalizeTarget, type Target } from '../http/target.js';
import { checkOptions } from '../options/check.js';
import { is } from '../options/rules.js';
import { parseUrl } from '../util/url.js';
import { itemRules, skipOnError, type ItemOptions } from './on-error.js';
import { asRun } from './unmatched-selectors.js';

/** Options of {@link fetchPages}. */
export interface FetchOptions extends ItemOptions {
  /** Targets in progress at once, retries and waits included. Default: as many as keep the session busy. */
  concurrency?: number;
  /** Emit pages in the order of their targets. Default: `false`, as they arrive. */
  ordered?: boolean;
}

/**
 * The session is handed this many times what it can run, so that requests which back off leave no slot idle.
 * The rest wait here, where a target costs far less memory.
 */
const LOOKAHEAD = { perHost: 4, total: 256, ordered: 4 };
/** However low a host's cap, this many of its targets may be in progress. */
const MIN_PER_HOST = 64;

/**
 * Fetches each target through the session. Hosts take turns, so a slow one holds up no other.
 *
 * ```text
 * targets  (abc)|
 * pages    --a-b-c|    concurrency: 1
 * ```
 *
 * @example
 * from(urls).pipe(fetchPages(session, { concurrency: 8, onError: log }), parseHtml());
 */
export function fetchPages(session: Session, options: FetchOptions = {}): OperatorFunction<Target, Page> {
  checkSession('fetchPages', session);
  checkOptions('fetchPages', options, { concurrency: is.positiveCount, ordered: is.boolean, ...itemRules });
  const { ordered = false, onError } = options;
  const { concurrency = session.concurrency() * (ordered ? LOOKAHEAD.ordered : LOOKAHEAD.total) } = options;
  const fetchEach = mergeLimited((target: Target) => session.request(target).pipe(skipOnError(onError)), {
    concurrency,
    ordered,
    key: laneOf,
    laneConcurrency(lane) {
      const running = session.concurrency(lane);
      const ahead = Math.max(running * LOOKAHEAD.perHost, MIN_PER_HOST);
      // Requests that only wait for their host must leave room for other hosts.
      return Math.max(running, Math.min(ahead, Math.floor(concurrency / 2)));
    },
    scheduler: session.scheduler,
  });
  return pipe(fetchEach, asRun());
}

function laneOf(target: Target): string {
  const url = parseUrl(String(normalizeTarget(target).url));
  return url ? hostKey(url) : '';
}
