import { ScrapeError, type CrawlEvent } from '../../index.js';
import type { CliContext } from '../context.js';
import type { Job } from '../job.js';
import { timeOf } from '../output/job-stats.js';
import { counted } from '../output/text.js';

interface CrawlFacts {
  /** The selector of `--each`. */
  readonly each: string | undefined;
  readonly isStored: boolean;
  readonly isResumed: boolean;
}

/** Turns a crawl's events into progress, notes and failures. */
export function createCrawlReport({ stats, onError }: Job, { status }: CliContext, facts: CrawlFacts) {
  const { each, isStored, isResumed } = facts;
  let hasEnded = false;
  let hasMatched = false;
  let failedNow = 0;
  let trapped = 0;

  function reportEnd({ reason, progress: { queued, failed } }: CrawlEvent & { type: 'end' }): void {
    const left = `${counted(queued, 'URL')} left`;
    const notes = {
      finished: undefined,
      'already-finished': 'This crawl has finished. Use --restart to start it again.',
      'max-pages': `Stopped at --max-pages, with ${left}.`,
      drained: isStored
        ? `${left}; run the same command to resume.`
        : `${left}; use --store to make a crawl resumable.`,
    };
    if (notes[reason]) status.note(notes[reason]);
    if (trapped > 0)
      status.note(
        `Skipped ${counted(trapped, 'URL')} whose path repeats itself; --no-avoid-traps follows them.`,
      );
    if (isStored && failed > 0)
      status.note(`Use --retry-failed to try ${counted(failed, 'failed URL')} again.`);
    // The output still lacks the pages that failed in earlier runs.
    stats.failures += Math.max(0, failed - failedNow);
    if (each !== undefined && stats.done > 0 && !hasMatched && !isResumed && reason !== 'drained')
      onError(new ScrapeError('missing-field', `nothing matches "${each}" on any page`));
  }

  return {
    hasEnded: () => hasEnded,
    onMatch: (): void => void (hasMatched = true),
    onEvent: (event: CrawlEvent): void => {
      stats.remaining = () => `${event.progress.queued.toLocaleString('en')} queued`;
      if (event.type === 'done') stats.done++;
      if (event.type === 'failed') failedNow++;
      if (event.type === 'skipped' && event.reason === 'repeating-path') trapped++;
      if (event.type === 'outage')
        status.warn(`${event.host} is down or busy; waiting ${timeOf(event.waitMs)}`);
      if (event.type !== 'end') return;
      hasEnded = true;
      reportEnd(event);
    },
  };
}
