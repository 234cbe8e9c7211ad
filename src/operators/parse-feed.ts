import type { OperatorFunction } from 'rxjs';
import type { ScrapeResponse } from '../errors/scrape-error.js';
import { checkOptions } from '../options/check.js';
import type { Feed } from '../read/feed/feed.js';
import { itemRules, mapItems, type ItemOptions } from './on-error.js';
import { feedOf } from './parsed.js';

/**
 * Parses each page as an RSS, Atom or JSON feed, whatever its Content-Type. Anything else fails as `invalid-document`.
 *
 * ```text
 * pages  -a--b-|
 * feeds  -A--B-|
 * ```
 *
 * @example
 * session.request(url).pipe(parseFeed(), mergeMap(({ items }) => items));
 */
export function parseFeed(options: ItemOptions = {}): OperatorFunction<ScrapeResponse, Feed> {
  checkOptions('parseFeed', options, itemRules);
  return mapItems(feedOf, options.onError);
}
