import type { SchedulerLike } from 'rxjs';
import { restate, ScrapeError } from '../errors/scrape-error.js';
import { warn, warnOf } from '../errors/warn.js';
import type { CrawlEventData } from './events.js';
import { statusOf, type VisitCounts, type Visit } from './frontier/frontier.js';
import type { CrawlSettings } from './options.js';

export type EndReason = Extract<CrawlEventData, { type: 'end' }>['reason'];

/** What a run tells its caller. */
export interface CrawlReporter {
  /** `settled` is the visit that it is about, which is no longer in flight. */
  readonly emit: (event: CrawlEventData, settled?: Visit) => void;
  readonly report: (error: ScrapeError) => void;
  /** Whether a stored frontier holds pages from before this run, or from other workers. */
  readonly isResumed: () => boolean;
  /** Announces the end, and throws if nothing succeeded. */
  close(reason: EndReason): void;
}

export function createCrawlReporter(
  { onError = warn, onEvent }: CrawlSettings,
  scheduler: SchedulerLike,
  state: { counts: () => VisitCounts; inFlight: (except?: Visit) => number },
): CrawlReporter {
  const own = { done: 0, failed: 0, traps: 0 };
  let firstError: ScrapeError | undefined;

  function emit(event: CrawlEventData, settled?: Visit): void {
    if (event.type === 'done') own.done++;
    if (event.type === 'skipped' && event.reason === 'repeating-path' && own.traps++ === 0 && !onEvent)
      warnOfTrap(event.url);
    if (!onEvent) return;
    const { queued, ...totals } = statusOf(state.counts());
    const inFlight = Math.min(state.inFlight(settled), queued);
    onEvent({
      ...event,
      at: scheduler.now(),
      progress: { queued: queued - inFlight, inFlight, ...totals },
    });
  }

  function nothingSucceeded(failed: number): ScrapeError {
    const summary = `no page of the crawl succeeded, and ${Math.max(failed, own.failed)} failed`;
    return firstError
      ? restate(firstError, `${summary}. The first: ${firstError.message}`)
      : new ScrapeError(
          'unexpected',
          `${summary} in other runs; see the frontier's failed() and retryFailed()`,
        );
  }

  return {
    emit,
    report(error) {
      firstError ??= error;
      own.failed++;
      onError(error);
    },
    isResumed: () => state.counts().done > own.done,
    close(reason) {
      const { done, failed } = statusOf(state.counts());
      emit({ type: 'end', reason: reason });
      if (done === 0 && failed + own.failed > 0 && reason !== 'drained') throw nothingSucceeded(failed);
      if (reason === 'already-finished' && !onEvent)
        warnOf(
          'already-finished',
          'crawl: its frontier is finished, so nothing was fetched; reset() it to start again',
        );
    },
  };
}

function warnOfTrap(url: string): void {
  const message = `crawl: skipped ${url}, because its path keeps repeating itself, and will skip similar URLs; to fetch them, set avoidTraps: false`;
  warnOf('repeating-path', message);
}
