import { AttributeAction, isTraversal, SelectorType, type Selector as Token } from 'css-what';
import type { ParentNode } from 'domhandler';
import { intern } from '../../util/intern.js';
import type { AttributeCursor } from '../fast-lane/attribute-cursor.js';
import { isPlainName } from '../fast-lane/names.js';
import { SUPPLIER } from './lazy-property.js';
import type { LazyTree } from './lazy-tree.js';
import { Kind, type RawNode, type RawTree } from './raw-tree.js';

/** A node whose children have not been made. */
export interface Unbuilt {
  readonly tree: LazyTree;
  readonly root: RawNode;
}

/** The supplier of a lazy document or element. */
export interface Searchable {
  /** The raw tree for one search, for as long as that is quicker than making the nodes. */
  unbuilt(): Unbuilt | undefined;
}

export const unbuiltBelow = (node: ParentNode & { [SUPPLIER]?: Searchable }): Unbuilt | undefined =>
  node[SUPPLIER]?.unbuilt();

/** What an element must have to match one selector, all in lower case. `''` asks for nothing. */
interface Needs {
  readonly name: string;
  readonly attribute: string;
  /** A word in the attribute's value. */
  readonly word: string;
  /** Whether the selector asks for nothing else. */
  readonly isAll: boolean;
}

/** Tells from a raw element that it cannot match. It may pass elements that do not match, but never the reverse. */
export type Filter = readonly Needs[];

/** A filter for a list of selectors, unless one of them asks for neither a name nor an attribute. */
export function filterFor(list: Token[][]): Filter | undefined {
  const filter = list.map(needsOf);
  return filter.every(({ name, attribute }) => name || attribute) ? filter : undefined;
}

function needsOf(tokens: Token[]): Needs {
  const last = tokens.slice(tokens.findLastIndex(isTraversal) + 1);
  const tag = last.find((token) => token.type === SelectorType.Tag);
  const attribute = last
    .filter((token) => token.type === SelectorType.Attribute)
    .find(({ action, name }) => action !== AttributeAction.Not && isPlainName(name));
  return {
    name: intern(tag?.name.toLowerCase() ?? ''),
    attribute: attribute?.name.toLowerCase() ?? '',
    word: /[\w-]+/.exec(attribute?.value ?? '')?.[0].toLowerCase() ?? '',
    isAll: tokens.every(
      (token) => token === tag || (token === attribute && token.action === AttributeAction.Exists),
    ),
  };
}

/** Longer attributes are not searched again and again. Their element is made instead. */
const MAX_SEARCHED = 2048;

/** A cursor before the attributes of a raw element, if a search may judge the element by them. */
export const searchableAttributes = (raw: RawTree, node: RawNode): AttributeCursor | undefined =>
  raw.to(node) - raw.from(node) <= MAX_SEARCHED ? raw.cursor(node) : undefined;

function mayMatch(raw: RawTree, node: RawNode, { name, attribute, word }: Needs): boolean {
  if (name && (raw.kind(node) === Kind.Html ? raw.name(node) : raw.name(node).toLowerCase()) !== name)
    return false;
  const cursor = attribute ? searchableAttributes(raw, node) : undefined;
  return !cursor || (cursor.seek(attribute) && (!word || cursor.mayContain(word)));
}

/** Whether a search must go on below an element in its nodes: they have been made, or it is a template. */
export const hasNodesInside = ({ raw, built }: LazyTree, node: RawNode): boolean =>
  built[node] === 1 || raw.name(node) === 'template';

/** The next element in document order that may match, that has a node, or that has nodes inside. Start from the root. */
export function nextCandidate({ tree, root }: Unbuilt, filter: Filter, last: RawNode): RawNode {
  const { raw, nodes } = tree;
  let node = ((last === root || !hasNodesInside(tree, last)) && raw.first(last)) || raw.after(last, root);
  for (; node; node = raw.first(node) || raw.after(node, root)) {
    if (!raw.isElement(node)) continue;
    if (nodes[node] !== undefined || hasNodesInside(tree, node)) return node;
    for (const needs of filter) if (mayMatch(raw, node, needs)) return node;
  }
  return 0;
}
