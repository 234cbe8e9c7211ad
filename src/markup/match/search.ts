import { isTag, type ChildNode, type Element, type ParentNode } from 'domhandler';
import { unbuiltBelow, visitCandidates, type Filter } from '../lazy-tree/candidates.js';
import { LeanText } from '../lean-node.js';
import { isShadowRoot } from '../shadow-dom.js';
import { nextElement, type Test } from './relations.js';

/** The elements below a node that pass a test, in document order. In a lazy tree, only those that `filter` passes are made. */
export function findAll(root: ParentNode, filter: Filter | undefined, test: Test, limit: number): Element[] {
  const unbuilt = filter && unbuiltBelow(root);
  if (!unbuilt) return collect(root, test, limit, []);
  const found: Element[] = [];
  visitCandidates(unbuilt, filter, (element, hasNodesInside) => {
    if (test(element)) found.push(element);
    if (hasNodesInside) collect(element, test, limit, found);
    return found.length < limit;
  });
  return found;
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
