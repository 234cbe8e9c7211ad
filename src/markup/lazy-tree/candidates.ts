import { AttributeAction, isTraversal, SelectorType, type Selector as Token } from 'css-what';
import type { Element, ParentNode } from 'domhandler';
import { html } from 'parse5';
import { intern } from '../../util/intern.js';
import type { AttributeRange } from '../fast-lane/attributes.js';
import { SUPPLIER } from './lazy-property.js';
import type { RawNode } from './raw-node.js';

/** The raw tree below a node whose children have not been made. */
export interface Unbuilt {
  readonly root: RawNode;
  readonly elementOf: (raw: RawNode) => Element;
}

/** The supplier of a lazy document or element. */
export interface Searchable {
  /** The raw tree for one search, for as long as that is quicker than making the nodes. */
  unbuilt(): Unbuilt | undefined;
}

export const unbuiltBelow = (node: ParentNode & { [SUPPLIER]?: Searchable }): Unbuilt | undefined =>
  node[SUPPLIER]?.unbuilt();

/** Tells from a raw element that it cannot match. It may pass elements that do not match, but never the reverse. */
export type Filter = (raw: RawNode) => boolean;

/** A filter for a list of selectors, unless one of them asks for neither a name nor an attribute. */
export function filterFor(list: Token[][]): Filter | undefined {
  const filters = list.map((tokens) => compoundFilter(tokens.slice(tokens.findLastIndex(isTraversal) + 1)));
  if (!filters.every((filter) => filter !== undefined)) return undefined;
  return filters.length === 1 ? filters[0] : (raw) => filters.some((filter) => filter(raw));
}

function compoundFilter(tokens: Token[]): Filter | undefined {
  const tag = tokens.find((token) => token.type === SelectorType.Tag);
  const name = tag && intern(tag.name.toLowerCase());
  const pattern = tokens.map(patternFor).find((each) => each !== undefined);
  if (!name && !pattern) return undefined;
  return ({ name: own, namespace, content }) =>
    (!name || own === name || (namespace !== html.NS.HTML && own.toLowerCase() === name)) &&
    (!pattern ||
      (Array.isArray(content) ? content.length > 0 : (content as AttributeRange).mayMatch(pattern)));
}

/** What the source of a tag must contain for an attribute selector to match. */
function patternFor(token: Token): RegExp | undefined {
  if (token.type !== SelectorType.Attribute || token.action === AttributeAction.Not) return undefined;
  const [word] = /[\w-]+/.exec(token.value || token.name) ?? [];
  // A character reference, or a capital such as the Kelvin sign, may stand for a letter of the value.
  return word ? new RegExp(`${word}|[&\\x80-\\uffff]`, 'i') : undefined;
}

/**
 * Calls `visit` in document order for the elements that the filter passes, until it returns `false`. With `hasNodesInside`,
 * `visit` must itself search below the element: its nodes have been made, or it is a template.
 */
export function visitCandidates(
  { root, elementOf }: Unbuilt,
  filter: Filter,
  visit: (element: Element, hasNodesInside: boolean) => boolean,
): void {
  for (let raw = root.first; raw;) {
    let hasNodesInside = false;
    if (raw.kind === 'element') {
      hasNodesInside = raw.isBuilt || raw.name === 'template';
      if ((hasNodesInside || raw.node || filter(raw)) && !visit(elementOf(raw), hasNodesInside)) return;
    }
    raw = (!hasNodesInside && raw.first) || raw.after(root);
  }
}
