import type { AnyNode } from 'domhandler';
import { isElement } from '../../markup/nodes.js';
import { siblingGroups } from '../repeated/groups.js';
import { kindOf } from '../repeated/kind.js';
import type { PageText, Region } from './blocks.js';
import { textWithout, type Page } from './page.js';
import {
  contentWeight,
  headingLevel,
  isLinkRow,
  isMain,
  isMenuLink,
  regionsAround,
  regionsWithin,
  summed,
  type Regions,
} from './regions.js';
import type { Role } from './roles.js';
import type { Selection } from './selection.js';
import { introducedIn, withoutCopies, withoutEmptyHeadings } from './trim.js';

/** Less than this is only a title and a line or two. */
const MIN_WEIGHT = 100;

/** Everything in the main region of a page but its boilerplate: a listing, a product or a page of many sections. */
export function mainRegionText(page: Page, isProduct: boolean): Selection | undefined {
  const unwanted: Role[] = ['comments', 'landmark', 'layout'];
  const text = isProduct
    ? textWithout(page, [...unwanted, 'promotion'])
    : textWithout(page, unwanted, misnamedItems(page));
  const weightIn = summed(text, contentWeight);
  const title = page.heading && text.regions.get(page.heading);
  const container = mainRegion(text, weightIn, title);
  const startsAtTitle =
    title &&
    title.start < container.end &&
    weightIn({ ...container, end: title.start }) < weightIn(container) / 4;
  const inside = text.blocks.slice(Math.max(container.start, startsAtTitle ? title.start : 0), container.end);

  const inCards = cardsIn(text, isProduct);
  const isIndex = inside.filter(isLinkRow).length > 0.6 * inside.length;
  const introduced = introducedIn(inside);
  const lastSeen = new Map<string, number>();
  const blocks = inside.filter((block) => {
    // On the page of one product, cards are of other products.
    if (isProduct && inCards.has(block.region) && block.index > (title?.start ?? Infinity)) return false;
    if (/^(?:pre|td|th|dt|dd)$/.test(block.region.tag)) return true;
    const gap = block.index - (lastSeen.get(block.text) ?? -Infinity);
    lastSeen.set(block.text, block.index);
    // Pages hold a second copy of a text for small screens. Two cards may well say the same.
    const isCopy = gap < (inCards.has(block.region) ? 2 : 3);
    return !isCopy && (!isMenuLink(block) || isIndex || introduced.has(block) || inCards.has(block.region));
  });
  return blocks.length > 0
    ? { text, containers: [container], blocks: withoutEmptyHeadings(withoutCopies(blocks)) }
    : undefined;
}

/** The text of a page whatever its parts are called, without its menus, its footer and its notices. */
export function anyText({ all, roles }: Page): Selection {
  const inChrome = regionsWithin(
    all,
    ({ node, tag }) => roles.get(node) === 'consent' || /^(?:nav|footer)$/.test(tag),
  );
  const blocks = all.blocks.filter((block) => !inChrome.has(block.region) && !isLinkRow(block));
  return { text: all, containers: [all.root], blocks };
}

/** The `main` element, or else the smallest region that holds nearly all of the content. */
export function mainRegion(
  { root, inOrder: all }: PageText,
  weightIn: (region: Region) => number,
  title: Region | undefined,
): Region {
  // A table of contents is nearly all short links, which weigh nothing.
  const measure = weightIn(root) < MIN_WEIGHT ? ({ start, end }: Region) => end - start : weightIn;
  const holds = (region: Region, share: number): boolean => measure(region) > measure(root) * share;
  const holdsTitle = ({ start, end }: Region): boolean => !!title && start <= title.start && title.end < end;
  return (
    all.find((each) => isMain(each) && (holds(each, 0.3) || holdsTitle(each))) ??
    all.findLast((each) => holds(each, 0.85)) ??
    root
  );
}

/** Whatever they are called, elements of one kind that together hold most of the content are the page's items. */
export function misnamedItems({ all, roles }: Page): Set<AnyNode> {
  const weightIn = summed(all, contentWeight);
  const byKind = new Map<string, Region[]>();
  for (const [node, role] of roles) {
    const region = all.regions.get(node);
    if (!region || !isElement(node) || role === 'comments' || /^(?:nav|footer)$/.test(node.name)) continue;
    if (!byKind.get(kindOf(node))?.push(region)) byKind.set(kindOf(node), [region]);
  }
  const holdsMost = (group: Region[]): boolean =>
    group.length > 2 && group.reduce((sum, each) => sum + weightIn(each), 0) > weightIn(all.root) * 0.5;
  return new Set([...byKind.values()].filter(holdsMost).flatMap((group) => group.map(({ node }) => node)));
}

/** What lies in the items of a listing: small, repeated elements with a link and something more. */
function cardsIn(text: PageText, needsPicture: boolean): Regions {
  const linked = regionsAround(text, ({ tag }) => tag === 'a');
  const pictured = regionsAround(text, ({ tag }) => tag === 'img');
  const withCode = regionsAround(text, ({ tag }) => tag === 'pre' || tag === 'h1');
  const plainIn = summed(text, (block) => Number(!isLinkRow(block) && headingLevel(block) === 0));
  const isCard = (region: Region): boolean =>
    linked.has(region) &&
    region.end - region.start < 20 &&
    !withCode.has(region) &&
    !/^(?:section|dl|p)$/.test(region.tag) &&
    (pictured.has(region) ||
      (!needsPicture && plainIn(region) > 0 && plainIn(region) < region.end - region.start));
  const candidates = text.inOrder.filter(isCard).map(({ node }) => node);
  const cards = new Set<AnyNode>(siblingGroups(candidates.filter(isElement), 3).flat());
  return regionsWithin(text, ({ node }) => cards.has(node));
}
