import type { AnyNode } from 'domhandler';
import { isElement, type HtmlElement } from '../../markup/nodes.js';

export type Closest = (start: HtmlElement) => HtmlElement | undefined;

/** Like `closest`, but it remembers its way up, so that thousands of controls in a deep tree cost linear time. */
export function cachedClosest(test: (element: HtmlElement) => boolean): Closest {
  const known = new Map<AnyNode, HtmlElement | undefined>();
  return (start) => {
    const passed: AnyNode[] = [];
    let node: AnyNode | null = start;
    for (; isElement(node) && !known.has(node) && !test(node); node = node.parent) passed.push(node);
    const found = !isElement(node) ? undefined : known.has(node) ? known.get(node) : node;
    for (const each of passed) known.set(each, found);
    return found;
  };
}

export const closestNamed = (name: string): Closest => cachedClosest((element) => element.name === name);
