import type { AnyNode, ChildNode, ParentNode } from 'domhandler';
import { isElement, type HtmlElement } from '../nodes.js';
import { appendChild } from '../tree-adapter.js';
import { walk } from '../walk.js';
import { checkHeld, type Reading } from './reader.js';
import type { Matcher } from './selector.js';

/** What a format asks of the harvest, beyond its items. */
export interface Habits {
  /** Whether an element's content must be left alone for as long as it is open. */
  readonly isWhole?: (element: HtmlElement) => boolean;
  /** Whether an element stays in the document once it has closed, so that items can consult it. */
  readonly stays?: (element: HtmlElement) => boolean;
}

/** Is called after each piece of text, with its length and the elements that the parser has open. Returns how much text is still held. */
export type Harvest = (length: number, open: readonly (ParentNode | undefined)[]) => number;

/**
 * Takes the finished items out of a tree that a parser is still building, and drops all else that is finished.
 * An item keeps its way up to its ancestors, but they have none down to it.
 */
export function createHarvest(
  root: ParentNode,
  matches: Matcher,
  reading: Reading<HtmlElement>,
  { isWhole, stays }: Habits = {},
): Harvest {
  /** Of the elements that are left standing: whether each is an item, or has been dealt with for good. */
  const verdicts = new WeakMap<HtmlElement, boolean | 'done'>();
  let held = 0;

  function emitFrom(top: HtmlElement): void {
    const enter = (node: AnyNode): boolean => {
      if (!isElement(node)) return false;
      const verdict = verdicts.get(node) ?? matches(node);
      if (verdict === true) reading.emit(node);
      return verdict !== 'done';
    };
    if (enter(top)) walk(top, { enter });
  }

  return (length, open) => {
    const unfinished = withAncestors(open);
    held += length;
    const pending: ChildNode[] = [];
    takeChildren(root, pending);
    for (let node; (node = pending.pop());) {
      const parent = node.parent ?? root;
      node.prev = node.next = null;
      if (!isElement(node)) {
        held = 0;
      } else if (unfinished.has(node)) {
        appendChild(parent, node);
        if (!verdicts.has(node)) verdicts.set(node, matches(node));
        if (verdicts.get(node) !== true && !isWhole?.(node)) takeChildren(node, pending);
      } else if (verdicts.get(node) === 'done') {
        appendChild(parent, node);
      } else {
        held = 0;
        emitFrom(node);
        if (!stays?.(node)) continue;
        verdicts.set(node, 'done');
        appendChild(parent, node);
      }
    }
    checkHeld(held, reading);
    return held;
  };
}

// Repairs can close an element around one that stays open.
function withAncestors(open: readonly (ParentNode | undefined)[]): Set<AnyNode> {
  const all = new Set<AnyNode>();
  for (const element of open)
    for (let node = element ?? null; node && !all.has(node); node = node.parent) all.add(node);
  return all;
}

/** Moves a node's children onto a stack, the first on top. */
function takeChildren(parent: ParentNode, stack: ChildNode[]): void {
  for (const child of parent.children.reverse()) stack.push(child);
  parent.children = [];
}
