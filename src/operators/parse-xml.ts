import type { OperatorFunction } from 'rxjs';
import type { ScrapeResponse } from '../errors/scrape-error.js';
import type { HtmlDocument } from '../markup/nodes.js';
import { checkOptions } from '../options/check.js';
import { itemRules, mapItems, type ItemOptions } from './on-error.js';
import { xmlOf } from './parsed.js';

/**
 * Parses each page as XML, into nodes that `select` and every field can read. Names are case-sensitive.
 * An HTML page fails as `wrong-content-type`.
 *
 * ```text
 * pages      -a--b-|
 * documents  -A--B-|
 * ```
 *
 * @example
 * session.request(url).pipe(parseXml(), select('item'), extract({ by: text('dc\\:creator') }));
 */
export function parseXml(options: ItemOptions = {}): OperatorFunction<ScrapeResponse, HtmlDocument> {
  checkOptions('parseXml', options, itemRules);
  return mapItems(xmlOf, options.onError);
}
