import { ScrapeError } from '../errors/scrape-error.js';

/** The error for a URL that its scheme cannot make sense of. */
export function invalidUrl({ href }: URL, problem: string): ScrapeError {
  const url = href.length > 300 ? `${href.slice(0, 300)}…` : href;
  return new ScrapeError('invalid-url', `cannot fetch ${url}: ${problem}`, { url });
}
