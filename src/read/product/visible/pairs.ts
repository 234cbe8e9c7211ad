// How two amounts that stand close together are related. Most of it is arithmetic, which needs no language.
import { sameCurrency } from '../../price/money.js';
import { isTaxedAmount, TAX, UNTAXED } from '../../price/tax.js';
import type { PriceContext } from './signals.js';

const amountOf = ({ price }: PriceContext): number => Number(price.amount);

/** The first amount as a share of the second. */
export const ratioOf = (a: PriceContext, b: PriceContext): number => amountOf(a) / amountOf(b);

/** How much text stands between two amounts. */
export const gapBetween = ({ box: a }: PriceContext, { box: b }: PriceContext): number =>
  Math.max(a.start - b.end, b.start - a.end);

/** The text of two amounts, with a label's worth on either side. */
const textAround = ({ box: a, layout }: PriceContext, { box: b }: PriceContext): string =>
  layout.text.slice(Math.max(0, Math.min(a.start, b.start) - 20), Math.max(a.end, b.end) + 20);

/** Whether an amount says the other again: in brackets, by the piece or in a second currency. */
export function restates(own: PriceContext, other: PriceContext): boolean {
  const unitOf = ({ after }: PriceContext): string | undefined =>
    /^ ?((?:\/ ?|per )\p{L}|each)/iu.exec(after)?.[1];
  return (
    !sameCurrency(own.price, other.price) ||
    /\([^)]{0,15}$/.test(own.before) ||
    (!!unitOf(own) && unitOf(own) !== unitOf(other))
  );
}

/** Whether an amount is the saving between two of those before it, or an instalment of one. */
export function isDerived(own: PriceContext, earlier: PriceContext[]): boolean {
  const amount = amountOf(own);
  const higher = earlier
    .filter((other) => gapBetween(other, own) < 100 && ratioOf(own, other) < 1)
    .map(amountOf);
  const times =
    /^ ?[x×] ?(\d\d?)\b/.exec(own.after) ?? /(?<![\d.,])(\d\d?)[\p{L} ×-]{1,30}$/u.exec(own.before);
  return higher.some(
    (whole) =>
      Math.abs((Number(times?.[1]) * amount) / whole - 1) < 0.005 ||
      higher.some((other) => Math.abs(other - whole - amount) < 0.005),
  );
}

/** Whether two amounts are one price without and with tax. */
export function addsTax(net: PriceContext, gross: PriceContext): boolean {
  if (gapBetween(net, gross) > 60 || !isTaxedAmount(amountOf(net), amountOf(gross))) return false;
  // A reduced price follows its former one, and has the same label.
  const count = (label: RegExp): number => textAround(net, gross).split(label).length - 1;
  return count(UNTAXED) === 1 || (count(TAX) === 1 && net.box.start < gross.box.start);
}

/** Whether a percentage beside two prices is the step from the higher to the lower. */
export function statesDiscount(low: PriceContext, high: PriceContext): boolean {
  const around = textAround(low, high);
  const step = 100 * (1 - ratioOf(low, high));
  const percentages = Array.from(around.matchAll(/(\d\d?) ?%|%(\d\d?)/g), (match) =>
    Number(match[1] ?? match[2]),
  );
  return !TAX.test(around) && percentages.some((each) => Math.abs(each - step) <= 1);
}
