import { isText, type AnyNode } from 'domhandler';
import { isElement, type HtmlElement, type HtmlNode } from '../../markup/nodes.js';
import { BLOCKS, HEADINGS } from '../../markup/text.js';
import { isPagerText, pagerHint } from './pager-labels.js';

/** A table of a dozen links has fewer nodes than this. It bounds the work for each link. */
const MAX_NODES = 150;
/** A link stands this deep in a table of links, with its cell, row and a wrapper or two. */
const MAX_LEVELS = 6;
const LINKS = `a[href]:not(:is(${HEADINGS}, pre, code, dt, dd) *, :has(a))`;
const NEVER_IN_PAGER = /^(?:h[1-6]|pre|code|dt|dd)$/;

/** The nodes of each line, list or table that is only links such as "Next", "Up" and "Contents". */
export function labelledPagersIn(root: HtmlNode): Set<AnyNode> {
  const hints = new Map(root.select(LINKS).map((link) => [link, pagerHint(link)]));
  const found = new Set<AnyNode>();
  for (const [link, hint] of hints) {
    if (!hint) continue;
    let pager: AnyNode[] = [];
    for (const nodes of surroundings(link, root)) {
      const links = linksOf(nodes);
      if (!links) break;
      const known = links.flatMap((each) => hints.get(each) ?? []);
      // A list of a class's members may have a `top` and an `index` among others.
      if (links.some((each) => !hints.get(each) && /\p{L}/u.test(each.text()))) break;
      // One item or cell is judged with its neighbours: "Next page" may be what a key does.
      if (links.length === 1 && nodes.some(isItem)) pager = [];
      else if (known.includes('sure') || new Set(known).size > 1) pager = nodes;
    }
    for (const node of pager) found.add(node);
  }
  return found;
}

const isItem = (node: AnyNode): boolean => isElement(node) && /^(?:td|li)$/.test(node.name);

const endsLine = (node: AnyNode): boolean =>
  isElement(node) && (BLOCKS.has(node.name) || node.name === 'body');

/** The line that a link stands in, and then the elements around it, as far as the end of its list or table. */
function* surroundings(link: HtmlElement, root: HtmlNode): Generator<AnyNode[]> {
  let node: AnyNode = link;
  for (let level = 0; level < MAX_LEVELS && node.parent && !endsLine(node.parent); level++)
    node = node.parent;
  const line: AnyNode[] = [node];
  for (const side of ['prev', 'next'] as const)
    for (let each = node[side]; each && !endsLine(each) && line.length <= MAX_NODES; each = each[side])
      line.push(each);
  yield line;
  for (let each = node.parent, level = 0; isElement(each) && each !== root; each = each.parent) {
    yield [each];
    if (++level === MAX_LEVELS || !/^(?:td|th|tr|tbody|li)$/.test(each.name)) break;
  }
}

/** The links in some nodes, unless those hold anything else. */
function linksOf(nodes: AnyNode[]): HtmlElement[] | undefined {
  const links: HtmlElement[] = [];
  const all = [...nodes];
  for (const node of all) {
    if (all.length > MAX_NODES) return undefined;
    if (isText(node) && !isPagerText(node.data)) return undefined;
    if (!isElement(node)) continue;
    if (NEVER_IN_PAGER.test(node.name) || !isPagerText(node.attribs.alt ?? '')) return undefined;
    if (node.name === 'img' && !node.attribs.alt) return undefined;
    if (node.name === 'a' && node.attribs.href !== undefined) links.push(node);
    else all.push(...node.children.slice(0, MAX_NODES));
  }
  return links;
}
