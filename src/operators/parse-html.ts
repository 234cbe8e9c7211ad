import type { OperatorFunction } from 'rxjs';
import type { ScrapeResponse } from '../errors/scrape-error.js';
import type { HtmlDocument } from '../markup/nodes.js';
import { htmlRules, type HtmlOptions } from '../markup/read-html.js';
import { checkOptions } from '../options/check.js';
import { itemRules, mapItems, type ItemOptions } from './on-error.js';
import { htmlOf } from './parsed.js';

/**
 * Parses each page by the HTML standard's rules. Parsing the same page again reuses the document. A page that is not
 * markup, by either its Content-Type or its content, fails as `wrong-content-type`.
 *
 * ```text
 * pages      -a--b-|
 * documents  -A--B-|
 * ```
 *
 * @example
 * session.request('https://shop.example/').pipe(parseHtml(), map((document) => document.title));
 */
export function parseHtml(
  options: HtmlOptions & ItemOptions = {},
): OperatorFunction<ScrapeResponse, HtmlDocument> {
  checkOptions('parseHtml', options, { ...htmlRules, ...itemRules });
  const { onError, ...parsing } = options;
  return mapItems((page) => htmlOf(page, parsing), onError);
}
