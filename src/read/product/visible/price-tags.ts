import { mentionsIn, type Mention, type PriceHints } from '../../price/mentions.js';
import { priceText } from '../../price/price-text.js';
import { mainMention } from '../../price/read-price.js';
import { marksFormerPrice } from '../../price/struck-out.js';
import { selfAndAncestors, sizeOf, type Box, type Outline } from './outline.js';

/** An element that shows one amount. */
export interface PriceTag extends Mention {
  readonly box: Box;
}

/** A longer text is prose that mentions money. */
const MAX_TEXT_LENGTH = 120;
/** How much a parent may add that is still the same price: its symbol or its cents. */
const MAX_AFFIX_LENGTH = 9;

/** Every element that shows an amount, each the smallest that holds all of it. */
export function priceTagsIn({ boxes, text }: Outline, hints: PriceHints): PriceTag[] {
  const known = new Map<Box, Mention[]>();
  const mentionsOf = (box: Box): Mention[] => {
    const mentions = known.get(box) ?? mentionsIn(priceText(box.element, marksFormerPrice), hints);
    known.set(box, mentions);
    return mentions;
  };
  // A symbol often stands loose beside the element that holds the number.
  const withSymbol = (mention: Mention, box: Box): Mention => {
    if (mention.certainty === 2) return mention;
    const before = text.slice(Math.max(0, box.start - 6), box.start).replace(/^.*\d\S*/, '');
    const after = text.slice(box.end, box.end + 6).replace(/(?<!\S)[^\s\d]*\d.*/, '');
    const [wider] = mentionsIn(`${before} ${priceText(box.element)} ${after}`, hints);
    const isSame = wider?.certainty === 2 && wider.price.amount === mention.price.amount;
    return isSame ? { ...mention, price: wider.price, certainty: 2 } : mention;
  };
  const tags = new Map<Box, PriceTag>();
  for (const leaf of boxes) {
    if (sizeOf(leaf) > MAX_TEXT_LENGTH || !/\p{Nd}/u.test(leaf.own)) continue;
    let box = leaf;
    for (const parent of selfAndAncestors(leaf.parent, 4)) {
      if (sizeOf(parent) > sizeOf(leaf) + 2 * MAX_AFFIX_LENGTH || mentionsOf(parent).length !== 1) break;
      const inner = mainMention(mentionsOf(box));
      const outer = mainMention(mentionsOf(parent));
      if (inner?.price.amount !== outer?.price.amount || inner?.certainty !== outer?.certainty) box = parent;
      if (marksFormerPrice(parent.element)) break;
    }
    const mention = mainMention(mentionsOf(box));
    if (mention && Number(mention.price.amount) > 0) tags.set(box, { ...withSymbol(mention, box), box });
  }
  return [...tags.values()];
}
