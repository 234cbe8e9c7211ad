import type { SchedulerLike } from 'rxjs';
import { restate, ScrapeError } from '../errors/scrape-error.js';
import { warn } from '../stream/on-error.js';
import type { CrawlHappening } from './events.js';
import { countsOf, type Tally, type Visit } from './frontier.js';
import type { CrawlSettings } from './options.js';

export type Ending = Extract<CrawlHappening, { type: 'end' }>['reason'];

/** What a run tells its caller. */
export interface Ledger {
  /** `settled` is the visit that it is about, which is no longer in flight. */
  readonly emit: (happening: CrawlHappening, settled?: Visit) => void;
  readonly report: (error: ScrapeError) => void;
  /** Whether a stored frontier holds pages from before this run, or from other workers. */
  readonly isResumed: () => boolean;
  /** Announces the end, and throws if nothing succeeded. */
  close(ending: Ending): void;
}

export function createLedger(
  { onError = warn, onEvent }: CrawlSettings,
  scheduler: SchedulerLike,
  state: { tally: () => Tally; inFlight: (except?: Visit) => number },
): Ledger {
  const own = { done: 0, failed: 0 };
  let firstError: ScrapeError | undefined;

  function emit(happening: CrawlHappening, settled?: Visit): void {
    if (happening.type === 'done') own.done++;
    if (!onEvent) return;
    const { queued, ...counts } = countsOf(state.tally());
    const inFlight = Math.min(state.inFlight(settled), queued);
    onEvent({
      ...happening,
      at: scheduler.now(),
      progress: { queued: queued - inFlight, inFlight, ...counts },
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
    isResumed: () => state.tally().done > own.done,
    close(ending) {
      const { done, failed } = countsOf(state.tally());
      emit({ type: 'end', reason: ending });
      if (done === 0 && failed + own.failed > 0 && ending !== 'drained') throw nothingSucceeded(failed);
      if (ending === 'already-finished' && !onEvent)
        process.emitWarning(
          'crawl: its frontier is finished, so nothing was fetched; reset() it to start again',
        );
    },
  };
}
