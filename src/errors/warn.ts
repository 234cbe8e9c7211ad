import type { OnError } from './scrape-error.js';

/** The report of last resort, for steps that go on past a failure and must not hide it. */
export const warn: OnError = (error) =>
  process.emitWarning(error.message, { type: error.name, code: error.code });

/** `docs/reference/errors.md` explains each. */
type WarningCode =
  'unmatched-selector' | 'incomplete-page' | 'repeating-path' | 'widened-crawl' | 'already-finished';

/** Reports something that is not a failure, but may leave the results incomplete. */
export function warnOf(code: WarningCode, message: string): void {
  process.emitWarning(message, { type: 'ScrapeWarning', code });
}
