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
import type { Gate } from '../http/gate.js';
import type { Page } from '../http/page.js';
import type { Session } from '../http/session.js';
import { withoutFragment } from '../http/target.js';
import type { CrawlHappening } from './events.js';
import type { FailedUrl, OpenFrontier, Outcome, Visit } from './frontier.js';
import { isHtml, isText, linksOf } from './links.js';
import type { CrawlOptions } from './options.js';
import type { Scope } from './scope.js';
import type { Slots } from './slots.js';
import type { Visits } from './visits.js';

/** What one run of a crawl lends to its visits. */
export interface Run {
  readonly frontier: OpenFrontier;
  readonly slots: Slots;
  readonly scope: Scope;
  readonly visits: Visits;
  readonly patience: MonoTypeOperatorFunction<Page>;
  readonly report: (error: ScrapeError) => void;
  /** Counts a write to the frontier for as long as it lasts. */
  readonly writing: (write$: Observable<unknown>) => Observable<never>;
}

/** A link that is refused for one of these reasons is no failure. A seed is: the caller asked for it. */
const SKIPPED = ['wrong-content-type', 'out-of-scope', 'robots-disallowed'] as const;

/** A page that crashes its worker must not go on to crash them all for ever. */
const MAX_STALLS = 10;

/** Returns the whole work on one visit: fetch, follow, `each`, and settle. It says how that went through `tell`. */
export function createVisitor<T>(session: Session, options: CrawlOptions<T>, run: Run) {
  const { each, follow, accepts, maxDepth = Infinity } = options;
  const { frontier, slots, scope, visits, report } = run;
  const linkAccepts = accepts ?? (typeof follow === 'string' ? isHtml : isText);

  function fetch(visit: Visit): Observable<Page> {
    const { url, depth, referrer, lineage, stalls = 0 } = visit;
    if (stalls >= MAX_STALLS) {
      const message = `gave up on ${url}: ${stalls} workers died or hung while they held it`;
      throw new ScrapeError('unexpected', message, { url, retryable: true });
    }
    const target = visits.targetOf(visit);
    const gate: Gate = (turn, send$) => slots.send(visit, turn, frontier.gate?.(turn, send$) ?? send$);
    if (depth === 0) return session.request(target, { gate, accepts });
    const inScope = (to: string) =>
      scope.around(url, referrer, lineage?.origin)(new URL(withoutFragment(to)));
    return session.request(target, { gate, lineage, inScope, accepts: linkAccepts });
  }

  function onward(visit: Visit, page: Page): Visit[] {
    if (follow === undefined || visit.depth >= maxDepth) return [];
    if (visit.depth === 0) scope.widen(page.url);
    const inScope = scope.around(page.url, visit.referrer, page.lineage.origin);
    const from = { depth: visit.depth + 1, referrer: redact(page.url), lineage: page.lineage };
    return linksOf(page, visit.depth, options).flatMap(({ url, target }) => {
      if (!inScope(url)) return [];
      try {
        return visits.ofLink(target, from);
      } catch (thrown) {
        report(toScrapeError(thrown, url.href));
        return [];
      }
    });
  }

  return (visit: Visit, tell: (happening: CrawlHappening) => void): Observable<T> => {
    const { depth } = visit;
    const url = redact(visit.url);

    function settle(outcome: Outcome, happening: CrawlHappening): Observable<never> {
      return run.writing(
        defer(() => frontier.settle(visit, outcome)).pipe(tap({ complete: () => tell(happening) })),
      );
    }

    const skip = (reason: (typeof SKIPPED)[number] | 'duplicate') =>
      settle({ type: 'skipped', links: [] }, { type: 'skipped', url, reason });

    function fail(error: ScrapeError, type: Outcome['type'], links: Visit[] = []): Observable<never> {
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
        links = onward(visit, page);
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

    function land(page: Page): Observable<T> {
      const isMoved = page.redirects.length > 0 && page.request.method === 'GET';
      return defer(() => frontier.land(visit, isMoved ? visits.keyOf(page.url) : visit.key)).pipe(
        mergeMap((isOurs) => (isOurs ? process(page) : skip('duplicate'))),
      );
    }

    return defer(() => fetch(visit)).pipe(
      run.patience,
      // Unlike catchError, this hears of a failure while its slot is still held, so that a drain waits for it.
      materialize(),
      mergeMap((notice) => {
        if (notice.kind === 'N') return slots.hold(visit, land(notice.value));
        return notice.kind === 'E' ? fail(toScrapeError(notice.error, url), 'unfetched') : EMPTY;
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
