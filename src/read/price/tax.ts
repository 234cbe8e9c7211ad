import { words } from '../words.js';

const TAXES = 'vat|tax|gst|mwst|ust|tva|iva|btw|moms|mva|alv|dph|áfa|ндс|kdv';

/** Matches a mention of tax. */
export const TAX = new RegExp(words(`${TAXES}|ht|ttc|netto|brutto|税込|税抜|税別`), 'iu');

/** Matches words that call a price one without tax. */
export const UNTAXED = new RegExp(
  words(
    `(?:ex|e[xk][ck]?[ls]*|without|plus|zzgl|ohne|hors|sin|sem|bez|utan|без|\\+).? ?(?:${TAXES})|ht|netto|net|税抜|税別`,
  ),
  'iu',
);

/** Whether one amount is another plus tax, which is a whole or half percentage of up to 27. */
export function isTaxedAmount(net: number, gross: number): boolean {
  const rate = Math.round(200 * (gross / net - 1)) / 200;
  // Switzerland's rates are in tenths.
  const rates = [rate, 0.077, 0.081];
  const rounding = [net, gross].every(Number.isInteger) ? 1 : 0.015;
  return rate >= 0.04 && rate <= 0.27 && rates.some((each) => Math.abs(net * (1 + each) - gross) <= rounding);
}
