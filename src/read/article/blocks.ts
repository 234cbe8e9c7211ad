import { isText, type AnyNode } from 'domhandler';
import { isElement, type HtmlElement, type HtmlNode } from '../../markup/nodes.js';
import { BLOCKS, isHidden, normalizeSpace } from '../../markup/text.js';
import { walk } from '../../markup/walk.js';
import { detach } from '../../util/detach.js';

/** A run of text that a browser sets apart: a paragraph, a heading, a list item or a cell. */
export interface Block {
  readonly text: string;
  /** The nearest block element around it. */
  readonly parent: HtmlNode;
  readonly nodes: AnyNode[];
  /** The share of its text that lies in links, from 0 to 1. */
  readonly linked: number;
}

/** The blocks below a node, in order. */
export function blocksIn(root: HtmlNode, skip: (element: HtmlElement) => boolean): Block[] {
  const blocks: Block[] = [];
  const parents: HtmlNode[] = [];
  let nodes: AnyNode[] = [];
  let run = '';
  let inLinks = 0;
  let links = 0;
  let afterBreak = false;

  function end(): void {
    const parent = parents.at(-1) ?? root;
    const text = isElement(parent) && parent.name === 'pre' ? detach(run.trim()) : normalizeSpace(run);
    if (text) blocks.push({ text, parent, nodes, linked: Math.min(inLinks / text.length, 1) });
    run = '';
    nodes = [];
    inLinks = 0;
  }

  walk(root, {
    enter(node) {
      if (isText(node)) {
        run += node.data;
        nodes.push(node);
        if (links > 0) inLinks += normalizeSpace(node.data).length;
        afterBreak &&= node.data.trim() === '';
      }
      if (!isElement(node) || isHidden(node) || skip(node)) return false;
      if (node.name === 'br') {
        // Two line breaks make a paragraph.
        if (afterBreak) end();
        run = `${run}\n`;
        afterBreak = true;
      } else if (BLOCKS.has(node.name)) {
        end();
        parents.push(node);
      } else if (isLink(node)) links++;
      return true;
    },
    leave(node) {
      if (isElement(node) && isLink(node)) links--;
      if (node !== parents.at(-1)) return;
      end();
      parents.pop();
    },
  });
  end();
  return blocks;
}

// Headings often link to themselves.
const isLink = ({ name, attribs: { href = '#self' } }: HtmlElement): boolean =>
  name === 'a' && !/^#./.test(href);

/** How much a block reads like prose: its length if it does, and below zero if it is a row of links. */
export function weightOf({ text, linked }: Block): number {
  // One character of these scripts says about as much as three letters.
  const length = text.length + 2 * (text.match(/[\u3040-\u9fff\uac00-\ud7af]/g)?.length ?? 0);
  if (linked > 0.5) return -Math.min(length, 100) / 2;
  return length < 40 ? 0 : length * (1 - linked);
}

/** For each node, the sum of the weights at and below it. Each level further up counts `decay` times as much. */
export function totals(root: HtmlNode, weights: [HtmlNode, number][], decay = 1): Map<AnyNode, number> {
  const sums = new Map<AnyNode, number>();
  const add = (node: AnyNode, weight: number): unknown => sums.set(node, (sums.get(node) ?? 0) + weight);
  for (const [node, weight] of weights) add(node, weight);
  walk(root, {
    enter: isElement,
    leave(node) {
      const sum = sums.get(node);
      if (sum && node.parent) add(node.parent, sum * decay);
    },
  });
  return sums;
}
