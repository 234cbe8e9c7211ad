import { inPage, ScrapeError } from '../errors/scrape-error.js';

/** A check that throws `too-large` once a count passes `max`. */
const limit =
  (max: number, fault: string) =>
  (count: number, url: string | undefined): void => {
    if (count > max)
      throw new ScrapeError('too-large', `${fault}${inPage(url)}; the markup is broken beyond repair`, {
        url,
      });
  };

export const MAX_DEPTH = 25_000;
const MAX_GROWTH = 500_000;

/** How deep elements may nest. Selectors and repairs look at ancestors, so their cost grows with the depth. */
export const checkDepth = limit(MAX_DEPTH, `elements nest more than ${MAX_DEPTH} deep`);

/**
 * How many elements and attributes an HTML tree may have beyond one for every two characters, or UTF-8 bytes, of markup.
 * Each new paragraph copies every formatting element left open, so a small page can ask for a vast tree.
 */
export const checkGrowth = limit(
  MAX_GROWTH,
  `repairing unclosed formatting tags would add more than ${MAX_GROWTH} elements and attributes`,
);

/** The depths of the unusually deep tags of an XML document, added up. */
export const checkTotalDepth = limit(1e9, 'too many tags lie inside thousands of unclosed elements');
