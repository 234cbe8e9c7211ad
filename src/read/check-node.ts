import { ScrapeError } from '../errors/scrape-error.js';
import { isElement, type HtmlElement, type HtmlNode } from '../markup/nodes.js';

/** Throws `invalid-document` unless a reader was given a parsed document or an element of one. */
export function checkNode(owner: string, node: HtmlNode): void {
  if (typeof (node as Partial<HtmlNode> | null | undefined)?.selectOne === 'function') return;
  const message = `${owner} reads a parsed document or element; parse the page first, with readHtml() or parseHtml()`;
  throw new ScrapeError('invalid-document', message);
}

/**
 * {@link checkNode} for a reader that looks at every node. Reading `children` makes all the nodes of a lazy tree at once,
 * which is quicker than making some for each search.
 */
export function checkAndBuild(owner: string, node: HtmlNode): void {
  checkNode(owner, node);
  Reflect.get(node, 'children');
}

/** The elements that match below a node, after the node itself if it matches. */
export const selectFrom = (node: HtmlNode, css: string): HtmlElement[] =>
  isElement(node) && node.matches(css) ? [node, ...node.select(css)] : node.select(css);
