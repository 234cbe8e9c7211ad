import { inPage, ScrapeError } from '../errors/scrape-error.js';

/** How deep elements may nest. Selectors and repairs look at ancestors, so their cost grows with the depth. */
export const MAX_DEPTH = 25_000;

/** Throws `too-large` once elements nest past the limit. */
export function checkDepth(depth: number, url: string | undefined): void {
  if (depth <= MAX_DEPTH) return;
  const message = `elements nest more than ${MAX_DEPTH} deep${inPage(url)}; the markup is broken beyond repair`;
  throw new ScrapeError('too-large', message, { url });
}
