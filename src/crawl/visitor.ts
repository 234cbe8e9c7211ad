import {
  catchError,
  concat,
  defer,
  EMPTY,
  materialize,
  mergeMap,
  of,
  tap,
  type MonoTypeOperatorFunction,
  type Observable,
} from 'rxjs';
import { redact } from '../errors/redact.js';
import { restate, ScrapeError, toScrapeError } from '../errors/scrape-error.js';
import type { AdmissionHook } from '../http/admission.js';
import type { Page } from '../http/page.js';
import type { Session } from '../http/session.js';
import { withoutFragment } from '../util/url.js';
import type { CrawlEventData } from './events.js';
import type { FailedUrl, OpenFrontier, VisitOutcome, Visit } from './frontier/frontier.js';
import type { VisitCodec } from './frontier/visit-codec.js';
import { isHtml, isText, linksOf } from './links.js';
import type { CrawlOptions } from './options.js';
import type { Slots } from './scheduling/slots.js';
import type { Scope } from './scope.js';

/** What one run of a crawl lends to its visits. */
export interface VisitContext {
  readonly frontier: OpenFrontier;
  readonly slots: Slots;
  readonly scope: Scope;
  readonly codec: VisitCodec;
  readonly retryOnOutage: MonoTypeOperatorFunction<Page>;
  readonly report: (error: ScrapeError) => void;
  /** Counts a write to the frontier for as long as it lasts. */
  readonly trackWrite: (write$: Observable<unknown>) => Observable<never>;
}

/** A link that is refused for one of these reasons is no failure. A seed is: the caller asked for it. */
const SKIPPED = ['wrong-content-type', 'out-of-scope', 'robots-disallowed'] as const;

/** A page that crashes its worker must not go on to crash them all for ever. */
const MAX_STALLS = 10;

/** Returns the whole work on one visit: fetch, follow, `each`, and settle. It says how that went through `onSettled`. */
export function createVisitor<T>(session: Session, options: CrawlOptions<T>, run: VisitContext) {
  const { each, follow, accepts, maxDepth = Infinity } = options;
  const { frontier, slots, scope, codec, report } = run;
  const linkAccepts = accepts ?? (typeof follow === 'string' ? isHtml : isText);

  function fetch(visit: Visit): Observable<Page> {
    const { url, depth, referrer, lineage, stalls = 0 } = visit;
    if (stalls >= MAX_STALLS) {
      const message = `gave up on ${url}: ${stalls} workers died or hung while they held it`;
      throw new ScrapeError('unexpected', message, { url, retryable: true });
    }
    const target = codec.targetOf(visit);
    const admit: AdmissionHook = (attempt, send$) =>
      slots.send(visit, attempt, frontier.admit?.(attempt, send$) ?? send$);
    if (depth === 0) return session.request(target, { admit, accepts });
    const inScope = (to: string) =>
      scope.testFor(url, referrer, lineage?.origin)(new URL(withoutFragment(to)));
    return session.request(target, { admit, lineage, inScope, accepts: linkAccepts });
  }

  function childVisits(visit: Visit, page: Page): Visit[] {
    if (follow === undefined || visit.depth >= maxDepth) return [];
    if (visit.depth === 0) scope.addSite(page.url);
    const inScope = scope.testFor(page.url, visit.referrer, page.lineage.origin);
    const from = { depth: visit.depth + 1, referrer: redact(page.url), lineage: page.lineage };
    return linksOf(page, visit.depth, options).flatMap(({ url, target }) => {
      if (!inScope(url)) return [];
      try {
        return codec.ofLink(target, from);
      } catch (thrown) {
        report(toScrapeError(thrown, url.href));
        return [];
      }
    });
  }

  return (visit: Visit, onSettled: (event: CrawlEventData) => void): Observable<T> => {
    const { depth } = visit;
    const url = redact(visit.url);

    function settle(outcome: VisitOutcome, event: CrawlEventData): Observable<never> {
      return run.trackWrite(
        defer(() => frontier.settle(visit, outcome)).pipe(tap({ complete: () => onSettled(event) })),
      );
    }

    const skip = (reason: (typeof SKIPPED)[number] | 'duplicate') =>
      settle({ type: 'skipped', links: [] }, { type: 'skipped', url, reason });

    function fail(error: ScrapeError, type: VisitOutcome['type'], links: Visit[] = []): Observable<never> {
      // A closed session, or a sink that cannot write, would fail every URL that is left.
      const isSinkBroken =
        type === 'unprocessed' && error.code === 'storage' && !error.retryable && !error.url;
      if (error.code === 'closed' || isSinkBroken) throw error;
      const reason = depth > 0 && type === 'unfetched' && SKIPPED.find((code) => code === error.code);
      if (reason) return skip(reason);
      report(error.url ? error : restate(error, `${error.message} (while crawling ${url})`, { url }));
      const failure = failureOf(url, error, visit.referrer);
      return settle({ type, links, failure }, { type: 'failed', ...failure });
    }

    // The links of a page count even if `each` fails on it, as it often does on an index.
    function process(page: Page): Observable<T> {
      let links: Visit[] = [];
      let error: ScrapeError | undefined;
      const values$ = defer(() => {
        links = childVisits(visit, page);
        return each(of(page));
      }).pipe(
        catchError((thrown: unknown) => {
          error = toScrapeError(thrown, page.url);
          return EMPTY;
        }),
      );
      const done = () => settle({ type: 'done', links }, { type: 'done', url, depth, links: links.length });
      return concat(
        values$,
        defer(() => (error ? fail(error, 'unprocessed', links) : done())),
      );
    }

    function claimFinalUrl(page: Page): Observable<T> {
      const isMoved = page.redirects.length > 0 && page.request.method === 'GET';
      return defer(() => frontier.claimFinalUrl(visit, isMoved ? codec.keyOf(page.url) : visit.key)).pipe(
        mergeMap((isOurs) => (isOurs ? process(page) : skip('duplicate'))),
      );
    }

    return defer(() => fetch(visit)).pipe(
      run.retryOnOutage,
      // Unlike catchError, this hears of a failure while its slot is still held, so that a drain waits for it.
      materialize(),
      mergeMap((notification) => {
        if (notification.kind === 'N') return slots.hold(visit, claimFinalUrl(notification.value));
        return notification.kind === 'E' ? fail(toScrapeError(notification.error, url), 'unfetched') : EMPTY;
      }),
    );
  };
}

function failureOf(
  url: string,
  { code, message, status, retryable }: ScrapeError,
  referrer?: string,
): FailedUrl {
  return { url, ...(referrer && { referrer }), code, message, ...(status && { status }), retryable };
}
