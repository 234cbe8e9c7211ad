// A sink outside a crawl's `each` cannot tell whose items it gets. It can only ask whether this process has resumed
// a crawl, and whether its file dates from an earlier run of that.

/** A file system's clock is coarser than `Date.now()`, and may lag behind it. */
export const CLOCK_LAG_MS = 20;

let earlierRuns: { from: number; until: number } | undefined;

export function noteResumedCrawl(startedAt: number): void {
  earlierRuns = { from: Math.min(startedAt, earlierRuns?.from ?? Infinity), until: Date.now() };
}

export const mayBeFromResumedCrawl = (modifiedAt: number): boolean =>
  !!earlierRuns && modifiedAt >= earlierRuns.from - CLOCK_LAG_MS && modifiedAt <= earlierRuns.until + 3;
