import { isTag, type ChildNode, type Element, type ParentNode } from 'domhandler';
import { detach } from '../../util/detach.js';
import { attributeOf } from '../attributes.js';
import { isPlainName } from '../fast-lane/names.js';
import {
  hasNodesInside,
  nextCandidate,
  searchableAttributes,
  unbuiltBelow,
  type Filter,
} from '../lazy-tree/candidates.js';
import type { LazyTree } from '../lazy-tree/lazy-tree.js';
import type { RawNode } from '../lazy-tree/raw-tree.js';
import { LeanText } from '../lean-node.js';
import { isShadowRoot } from '../shadow-dom.js';
import { nextElement, type Test } from './relations.js';

/** The elements below a node that pass a test, in document order. In a lazy tree, only those that `filter` passes are made. */
export function findAll(root: ParentNode, filter: Filter | undefined, test: Test, limit: number): Element[] {
  const unbuilt = filter && unbuiltBelow(root);
  if (!unbuilt) return collect(root, test, limit, []);
  const found: Element[] = [];
  for (let node = unbuilt.root; found.length < limit && (node = nextCandidate(unbuilt, filter, node));)
    addCandidate(unbuilt.tree, node, test, limit, found);
  return found;
}

/**
 * An attribute of each element below a node that passes a test and has it, read without making the elements.
 * It gives nothing unless the tree is lazy and the filter alone can tell which elements pass.
 */
export function findAttributes(
  root: ParentNode,
  filter: Filter | undefined,
  test: Test,
  name: string,
): string[] | undefined {
  const unbuilt = filter?.every(({ isAll }) => isAll) && isPlainName(name) && unbuiltBelow(root);
  if (!filter || !unbuilt) return undefined;
  const { tree } = unbuilt;
  const lower = name.toLowerCase();
  // Looking for the value shows whether the attribute is there.
  const rest = filter.map((needs) => (needs.attribute === lower ? { ...needs, attribute: '' } : needs));
  const values: string[] = [];
  for (let node = unbuilt.root; (node = nextCandidate(unbuilt, rest, node));) {
    const cursor = !tree.nodes[node] && !hasNodesInside(tree, node) && searchableAttributes(tree.raw, node);
    if (!cursor) addAttributes(addCandidate(tree, node, test, Infinity, []), name, values);
    else if (cursor.seek(lower)) values.push(cursor.onlyValue());
  }
  return values;
}

/** Adds an attribute of each element that has it. */
export function addAttributes(elements: Element[], name: string, values: string[]): string[] {
  for (const element of elements) {
    const value = attributeOf(element, name);
    if (value !== undefined) values.push(detach(value));
  }
  return values;
}

function addCandidate(tree: LazyTree, node: RawNode, test: Test, limit: number, found: Element[]): Element[] {
  const element = tree.nodeOf(node) as Element;
  if (test(element)) found.push(element);
  return hasNodesInside(tree, node) ? collect(element, test, limit, found) : found;
}

/** Goes on to search up to `reach` later siblings of an element. */
export function addFromSiblings(
  start: Element,
  reach: number,
  test: Test,
  limit: number,
  found: Element[],
): Element[] {
  for (let node = nextElement(start); node && reach-- > 0 && found.length < limit; node = nextElement(node)) {
    if (test(node)) found.push(node);
    collect(node, test, limit, found);
  }
  return found;
}

// Readers spend much of their time here, so it does not use `walk`, which makes two calls for each node.
function collect(root: ParentNode, test: Test, limit: number, found: Element[]): Element[] {
  const later: ChildNode[] = [];
  let node: ChildNode | undefined = root.children[0];
  while (node && found.length < limit) {
    if (node instanceof LeanText) {
      node = node.next ?? later.pop();
      continue;
    }
    if (isTag(node) && test(node)) found.push(node);
    const first = isTag(node) || isShadowRoot(node) ? (node as ParentNode).children[0] : undefined;
    const next: ChildNode | null = node.next;
    if (first && next) later.push(next);
    node = first ?? next ?? later.pop();
  }
  return found;
}
