import { getHeapStatistics } from 'node:v8';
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
export const checkTotalDepth = limit(1e9, 'too many tags are nested inside thousands of unclosed elements');

/** V8 counts its young generation in the heap's limit, but a tree ends up in the old one. */
const YOUNG_BYTES = 48 * 2 ** 20;

/** What one page's tree may take: half of the heap, which leaves room for its source and for what reads it. */
const MAX_TREE_BYTES = Math.max(getHeapStatistics().heap_size_limit - YOUNG_BYTES, 2 ** 25) / 2;

/** About what V8 needs for each part, as measured on Node 20. `joint` is for each piece that is added to a string. */
export const BYTES = {
  element: 240,
  attribute: 80,
  text: 120,
  joint: 64,
  tokenizedCharacter: 32,
  jsonValue: 64,
};

/** Throws `too-large` if so many bytes are more than a page may take, since running out of heap ends the process. */
export function checkTreeSize(bytes: number, url?: string): void {
  if (bytes <= MAX_TREE_BYTES) return;
  const message = `parsing would take more than ${Math.round(MAX_TREE_BYTES / 2 ** 20)} MiB${inPage(url)}, which is half of the heap; stream the page, or raise --max-old-space-size`;
  throw new ScrapeError('too-large', message, { url });
}

/** Whether a page is so far below the limit that neither lazy nodes nor decoding its pieces could pass it. */
export const isFarBelowLimit = (markupLength: number, treeBytes: number): boolean =>
  4 * Math.max(markupLength * BYTES.joint, treeBytes) <= MAX_TREE_BYTES;

/** {@link checkTreeSize} for a text in which each `sign` is about to be replaced, as V8 first collects all the pieces. */
export function checkReplacements(text: string, sign: string): void {
  if (text.length * BYTES.joint <= MAX_TREE_BYTES) return;
  let count = 0;
  for (let at = text.indexOf(sign); at >= 0; at = text.indexOf(sign, at + 1)) count++;
  checkTreeSize(count * BYTES.joint);
}

/** A text with its line breaks as `\n`. */
export function normalizeNewlines(text: string): string {
  if (!text.includes('\r')) return text;
  checkReplacements(text, '\r');
  return text.replace(/\r\n?/g, '\n');
}

/** {@link checkTreeSize} for a text that is about to be parsed as JSON. */
export function checkJsonSize(text: string, url: string | undefined): void {
  if (text.length * BYTES.jsonValue <= MAX_TREE_BYTES) return;
  let containersAndKeys = 0;
  let values = 0;
  for (let at = 0; at < text.length; at++) {
    const sign = text[at];
    if (sign === '{' || sign === '[' || sign === ':') containersAndKeys++;
    else if (sign === ',') values++;
  }
  checkTreeSize((containersAndKeys + values / 3) * BYTES.jsonValue, url);
}
