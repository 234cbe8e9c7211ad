// A sink outside a crawl's `each` cannot tell whose items it gets. It can only ask whether this process has resumed
// a crawl, and whether its file dates from an earlier run of that.

/** A file system's clock is coarser than `Date.now()`, and may lag behind it. */
const CLOCK_LAG_MS = 20;

let earlierRuns: { from: number; until: number } | undefined;

/** Whether a file that was last modified at this time was written after a crawl began. */
export const isWrittenSince = (startedAt: number, modifiedAt: number): boolean =>
  modifiedAt >= startedAt - CLOCK_LAG_MS;

export function noteResumedCrawl(startedAt: number): void {
  earlierRuns = { from: Math.min(startedAt, earlierRuns?.from ?? Infinity), until: Date.now() };
}

export const mayBeFromResumedCrawl = (modifiedAt: number): boolean =>
  !!earlierRuns && isWrittenSince(earlierRuns.from, modifiedAt) && modifiedAt <= earlierRuns.until + 1;
