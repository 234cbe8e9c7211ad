import { identity, mergeAll, pipe, type OperatorFunction } from 'rxjs';
import { inPage, ScrapeError } from '../errors/scrape-error.js';
import { search, type HtmlElement, type HtmlNode } from '../markup/nodes.js';
import { compileSelector } from '../markup/selector.js';
import { checkOptions } from '../options/check.js';
import { is } from '../options/rules.js';
import { checkNode } from '../read/check-node.js';
import { itemRules, mapItems, type ItemOptions } from './on-error.js';
import { asRun, recordMatch, type UnmatchedOptions } from './unmatched-selectors.js';

/** Options of {@link select}. */
export interface SelectOptions extends ItemOptions, UnmatchedOptions {
  /** Fail as `missing-field` when a node has no match, which catches a redesigned site. Default: `false`. */
  required?: boolean;
}

/**
 * Emits each element that matches, in document order. The selector is scoped to the node that it is given.
 * A selector that matches nothing in a whole run gives one process warning.
 *
 * ```text
 * documents  -a-----b-|
 * elements   -(xyz)---|    b has no match
 * ```
 *
 * @example
 * pages$.pipe(parseHtml(), select('article.product'), map((card) => card.text()));
 */
export function select(css: string, options: SelectOptions = {}): OperatorFunction<HtmlNode, HtmlElement> {
  const selector = compileSelector(css);
  checkOptions('select', options, { required: is.boolean, warnUnmatched: is.boolean, ...itemRules });
  const { required = false, warnUnmatched = !required, onError } = options;
  const name = `select: the selector "${css}"`;

  function matchesIn(node: HtmlNode): HtmlElement[] {
    checkNode('select', node);
    const found = search(node, selector);
    const { url } = node.document;
    if (warnUnmatched) recordMatch(name, found.length > 0, url);
    if (required && found.length === 0)
      throw new ScrapeError('missing-field', `nothing matches "${css}"${inPage(url)}`, { url });
    return found;
  }
  return pipe(mapItems(matchesIn, onError), mergeAll(), warnUnmatched ? asRun(name) : identity);
}
