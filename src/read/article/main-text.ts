import type { AnyNode } from 'domhandler';
import { isElement, type HtmlElement, type HtmlNode } from '../../markup/nodes.js';
import { blocksIn, totals, weightOf, type Block } from './blocks.js';
import { boilerplateIn } from './boilerplate.js';

/** Where an article's text stands in its page. */
export interface MainText {
  readonly container: HtmlNode;
  readonly blocks: Block[];
  /** Whether a node in the container is no part of the text. */
  readonly isLeftOut: (node: AnyNode) => boolean;
}

/** Less prose than two short sentences is no article. */
const MIN_WEIGHT = 120;
/** How much more prose an ancestor must hold to count as the rest of the article. */
const GAIN = 1.35;

/** The part of a page in which prose is densest, without its clutter and its title. */
export function mainText(root: HtmlNode, title: string | undefined): MainText | undefined {
  return (
    textAmid(root, title, boilerplateIn(root, true)) ?? textAmid(root, title, boilerplateIn(root, false))
  );
}

function textAmid(
  root: HtmlNode,
  title: string | undefined,
  isBoilerplate: (element: HtmlElement) => boolean,
): MainText | undefined {
  const container = containerOf(root, blocksIn(root, isBoilerplate));
  if (!container) return undefined;
  const inside = blocksIn(container, isBoilerplate);
  const isText = (block: Block): boolean => block.text !== title && !isLinkRow(block);
  const leftOut = new Set(inside.filter((block) => !isText(block)).flatMap(({ nodes }) => nodes));
  // An element goes with its words, unless it holds some that stay.
  const holding = (kept: boolean): Map<AnyNode, number> =>
    totals(
      container,
      inside.filter((block) => isText(block) === kept).map(({ parent }) => [parent, 1]),
    );
  const withText = holding(true);
  const withOther = holding(false);
  return {
    container,
    blocks: inside.filter(isText),
    isLeftOut: (node) =>
      leftOut.has(node) ||
      (withOther.has(node) && !withText.has(node)) ||
      (node !== container && isElement(node) && isBoilerplate(node)),
  };
}

// A sentence may be mostly a link, but it ends like a sentence.
const isLinkRow = ({ text, linked }: Block): boolean => linked > (/[.!?。]$/.test(text) ? 0.9 : 0.6);

function containerOf(root: HtmlNode, blocks: Block[]): HtmlNode | undefined {
  const weights = blocks.map((block): [HtmlNode, number] => [holderOf(block, root), weightOf(block)]);
  const nearby = totals(root, weights, 0.5);
  let core: AnyNode | undefined;
  let most = 0;
  for (const [node, weight] of nearby)
    if (weight > most) {
      core = node;
      most = weight;
    }

  // An article that is cut into sections goes on outside its densest one.
  const whole = totals(root, weights);
  const weightIn = (node: AnyNode | undefined): number => Math.max((node && whole.get(node)) ?? 0, most);
  let best = core;
  for (let node = core; node && node !== root.parent; node = node.parent ?? undefined) {
    if (weightIn(node) > weightIn(best) * GAIN) best = node;
    if (isWholeArticle(node) && weightIn(best) > 4 * MIN_WEIGHT) break;
  }
  return weightIn(best) < MIN_WEIGHT ? undefined : isElement(best) ? best : root;
}

const isWholeArticle = (node: AnyNode): boolean =>
  isElement(node) && (node.name === 'article' || node.name === 'main');

/** The element that a block is a paragraph of. */
const holderOf = ({ parent }: Block, root: HtmlNode): HtmlNode =>
  parent !== root && isElement(parent) && /^(?:p|pre|li|h\d)$/.test(parent.name) && isElement(parent.parent)
    ? parent.parent
    : parent;
