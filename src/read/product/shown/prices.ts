import type { PriceHints } from '../../price/mentions.js';
import type { Money } from '../../price/money.js';
import { marksFormerPrice } from '../../price/struck-out.js';
import type { Layout } from './layout.js';
import { priceTagsIn } from './price-tags.js';
import { isCalledPrice, named, scoreOf, settingOf, type Setting } from './signs.js';
import { TAX, USUAL_NAME } from './vocabulary.js';

/** An amount on the page, and how much it looks like the product's price. */
export interface ShownPrice {
  readonly price: Money;
  readonly score: number;
  /** Whether it is struck out or called the old price. */
  readonly former: boolean;
  /** Whether the page calls it a price or has a buy button, unlike an article that names a sum. */
  readonly asked: boolean;
}

/** The amounts that a page shows, the likeliest to be its product's price first. */
export function shownPrices(layout: Layout, hints: PriceHints): ShownPrice[] {
  const rated = priceTagsIn(layout, hints)
    .map((tag) => settingOf(tag, layout))
    .filter((setting) => setting.certainty === 2 || isCalledPrice(setting))
    .map((setting) => ({
      ...setting,
      score: scoreOf(setting),
      struck: setting.near.some(({ element }) => marksFormerPrice(element)),
    }));
  return rated
    .map((own, index) => {
      const neighbours = rated.slice(Math.max(0, index - 2), index + 3);
      const lower = neighbours.filter((other) => undercuts(other, own));
      const isUsual = own.role === 'former' || named(own, USUAL_NAME);
      const isSecond = own.role === 'former' || neighbours.some((other) => outshines(other, own));
      return {
        price: own.price,
        score: own.score - (isSecond ? 1.5 : 0),
        former: own.struck || lower.some((other) => isUsual || statesDiscount(other, own)),
        asked: !!layout.buyButton || isCalledPrice(own),
      };
    })
    .sort((a, b) => b.score - a.score);
}

type Rated = Setting & { score: number; struck: boolean };

const gapBetween = ({ box: a }: Setting, { box: b }: Setting): number =>
  Math.max(a.start - b.end, b.start - a.end);
const ratioOf = (low: Setting, high: Setting): number => Number(low.price.amount) / Number(high.price.amount);

function undercuts(low: Rated, high: Rated): boolean {
  const isRival = !low.struck && low.score > high.score - 3 && low.certainty >= high.certainty;
  const ratio = ratioOf(low, high);
  return isRival && gapBetween(low, high) < 80 && ratio < 1 && ratio > (high.role === 'former' ? 0 : 0.2);
}

/** Of two prices side by side, a style sheet strikes out the higher. With and without tax, the first leads. */
function outshines(other: Rated, own: Rated): boolean {
  if (other === own || other.struck || gapBetween(other, own) > 16 || other.score < own.score - 1.3)
    return false;
  const ratio = ratioOf(other, own);
  const isTaxPair =
    ratio > 0.78 && ratio < 1.28 && [other, own].some(({ before }) => TAX.test(before.slice(-12)));
  return isTaxPair ? other.box.start < own.box.start : undercuts(other, own);
}

/** Whether a percentage beside two prices is the step from the higher to the lower. */
function statesDiscount(low: Setting, high: Setting): boolean {
  const [from, to] = [Math.min(low.box.start, high.box.start), Math.max(low.box.end, high.box.end)];
  const around = low.layout.text.slice(Math.max(0, from - 20), to + 20);
  const step = 100 * (1 - ratioOf(low, high));
  const percentages = Array.from(around.matchAll(/(\d\d?) ?%|%(\d\d?)/g), (match) =>
    Number(match[1] ?? match[2]),
  );
  return !TAX.test(around) && percentages.some((each) => Math.abs(each - step) <= 1);
}
