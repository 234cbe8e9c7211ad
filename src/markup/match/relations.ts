import { isTag, type AnyNode, type Element } from 'domhandler';
import { isShadowRoot } from '../shadow-dom.js';
import { walk } from '../walk.js';

export type Test = (element: Element) => boolean;

/** Turns a test into one for "some element related to this one passes it". */
export type Relation = (test: Test) => Test;

type Step = (element: Element) => Element | undefined;

function nearestElement(start: AnyNode | null, link: 'prev' | 'next'): Element | undefined {
  let node = start;
  while (node && !isTag(node)) node = node[link];
  return node ?? undefined;
}

export const parentElement: Step = ({ parent }) => {
  // The content of a shadow root counts as that of its template.
  const holder = parent && !isTag(parent) && isShadowRoot(parent) ? parent.parent : parent;
  return holder && isTag(holder) ? holder : undefined;
};
export const previousElement: Step = ({ prev }) => nearestElement(prev, 'prev');
export const nextElement: Step = ({ next }) => nearestElement(next, 'next');

/** The element one step away. */
export const one =
  (step: Step): Relation =>
  (test) =>
  (element) => {
    const other = step(element);
    return other !== undefined && test(other);
  };

/** Any element some steps away. Answers are remembered, so no path is walked twice in a search. */
export const any =
  (step: Step): Relation =>
  (test) => {
    const known = new Map<Element, boolean>();
    let path: Element[] = [];
    let found: boolean | undefined;
    return (element) => {
      // The last answer is written down only now, as a test is often asked just once.
      for (const other of path) known.set(other, found ?? false);
      path = [];
      found = undefined;
      for (let other = step(element); other && found === undefined; other = step(other)) {
        found = known.get(other) ?? (test(other) || undefined);
        path.push(other);
      }
      return found ?? false;
    };
  };

export const anyChild: Relation = (test) => (element) =>
  element.children.some((child) => isTag(child) && test(child));

/** Any element inside. Answers are remembered, so no subtree is walked twice in a search. */
export const anyDescendant: Relation = (test) => {
  const known = new Map<AnyNode, boolean>();
  return (root) => {
    const answer = known.get(root);
    if (answer !== undefined) return answer;
    let found: Element | undefined;
    walk(root, {
      enter(node) {
        if (!isTag(node)) return isShadowRoot(node);
        if (known.get(node) || test(node)) found = node;
        return !found && !known.has(node);
      },
      leave(node) {
        if (!found) known.set(node, false);
      },
      done: () => !!found,
    });
    for (let node = found && parentElement(found); node && node !== root; node = parentElement(node))
      known.set(node, true);
    known.set(root, !!found);
    return !!found;
  };
};

/** Tests an element's place, from 0, among the siblings of its group. A second question counts them all. */
export function byPosition(
  accepts: (index: number) => boolean,
  groupOf: (element: Element) => unknown,
  fromEnd: boolean,
): Test {
  const positions = new Map<Element, number>();
  let asked = 0;
  return (element) => {
    if (asked++ === 0) return accepts(countAlong(fromEnd ? nextElement : previousElement, element, groupOf));
    if (!positions.has(element)) {
      const siblings = element.parent?.children.filter(isTag) ?? [element];
      const counts = new Map<unknown, number>();
      for (const sibling of fromEnd ? siblings.reverse() : siblings) {
        const group = groupOf(sibling);
        const index = counts.get(group) ?? 0;
        positions.set(sibling, index);
        counts.set(group, index + 1);
      }
    }
    return accepts(positions.get(element) ?? 0);
  };
}

function countAlong(step: Step, element: Element, groupOf: (element: Element) => unknown): number {
  const group = groupOf(element);
  let count = 0;
  for (let other = step(element); other; other = step(other)) if (groupOf(other) === group) count++;
  return count;
}
