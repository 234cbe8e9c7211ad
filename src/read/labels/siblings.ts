import { isText, type AnyNode } from 'domhandler';
import { isElement, type HtmlElement } from '../../markup/nodes.js';
import { BLOCKS, isHidden, normalizeSpace, visibleText } from '../../markup/text.js';

/** A label's value is near it, so no more siblings than this are looked at. */
export const MAX_SIBLINGS = 200;
const MAX_ELEMENTS = 200;

export const isBlock = (node: AnyNode | null): boolean => isElement(node) && BLOCKS.has(node.name);

export const isPreformatted = ({ parent }: AnyNode): boolean => isElement(parent) && !!parent.closest('pre');

/** A node's visible text without footnote marks, or the start of it if the node is large. */
export function textOf(node: AnyNode): string {
  if (!isElement(node)) return isText(node) ? normalizeSpace(node.data) : '';
  let left = MAX_ELEMENTS;
  return visibleText(node, ({ name }) => left-- <= 0 || name === 'sup');
}

/** The shown elements and text nodes on one side of a node, nearest first. */
export function siblingsOf(node: AnyNode, side: 'prev' | 'next'): AnyNode[] {
  const found: AnyNode[] = [];
  for (let each = node[side], left = MAX_SIBLINGS; each && left > 0; each = each[side], left--)
    if (isText(each) || (isElement(each) && !isHidden(each))) found.push(each);
  return found;
}

export const elementsBeside = (node: AnyNode, side: 'prev' | 'next'): HtmlElement[] =>
  siblingsOf(node, side).filter(isElement);

/** Whether two elements have the same tag and class, and so probably the same role. */
export const looksAlike = (a: AnyNode | undefined, b: AnyNode): boolean =>
  isElement(a) && isElement(b) && a.name === b.name && a.attribs.class === b.attribs.class;

/** The items before the first that passes a test. */
export function until<T>(items: T[], isEnd: (item: T, index: number) => boolean): T[] {
  const end = items.findIndex(isEnd);
  return end < 0 ? items : items.slice(0, end);
}
