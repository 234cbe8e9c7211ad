import { ScrapeError } from '../../errors/scrape-error.js';
import type { Rules } from '../../options/check.js';
import { rule } from '../../options/rules.js';
import { plainDigits } from '../../util/plain-digits.js';
import { isLocale } from '../locale.js';
import { optionsOf } from '../reader-options.js';
import { mentionsIn, type Mention, type PriceHints } from './mentions.js';
import { money, type Money } from './money.js';
import { FREE } from './patterns.js';
import { isTaxedAmount, UNTAXED } from './tax.js';

/** Options for reading ambiguous prices. */
export interface PriceOptions {
  /** A language tag such as `en-CA`. It decides the currency of `$` and `kr`, and the meaning of the dot in `1.299`. */
  locale?: string;
  /** The ISO 4217 code for an amount with no symbol, or with one that can stand for it. */
  currency?: string;
  /** The decimal separator, which overrides `locale`. Default: a separator before three digits is a thousands separator. */
  decimalSeparator?: string;
}

export const priceRules: Rules<PriceOptions> = {
  locale: isLocale,
  currency: rule(
    'an ISO 4217 code such as "EUR"',
    (value) => typeof value === 'string' && /^[a-z]{3}$/i.test(value),
  ),
  decimalSeparator: rule(
    'one sign such as "." or ","',
    (value) => typeof value === 'string' && /^[^\p{L}\d\s]$/u.test(value),
  ),
};

/**
 * Reads the price in a text as an exact decimal and a currency. For a range it returns the low end, and for "was … now
 * …" the current price. A text with no price gives `undefined`.
 *
 * @example
 * readPrice('ab 1.299,00 €'); // { amount: '1299.00', currency: 'EUR', symbol: '€' }
 * readPrice('was $80 now $55'); // { amount: '55', symbol: '$' }
 * readPrice('$55', { locale: 'en-CA' }); // { amount: '55', currency: 'CAD', symbol: '$' }
 */
export function readPrice(text: string, options?: PriceOptions | number): Money | undefined {
  const hints = hintsFrom(optionsOf('readPrice', options, priceRules));
  if (typeof text !== 'string') {
    const message = `readPrice: the text must be a string, but is of type ${typeof text}; for an element, use the price() field`;
    throw new ScrapeError('invalid-value', message);
  }
  return priceIn(text, hints);
}

/** Options as hints. */
export const hintsFrom = (options: PriceOptions): PriceHints => ({
  ...options,
  currency: options.currency?.toUpperCase(),
});

/** The price that a text is about. */
export function priceIn(text: string, hints: PriceHints): Money | undefined {
  const main = mainMention(mentionsIn(text, hints));
  if (main) return main.price;
  return FREE.test(plainDigits(text)) ? money('0', hints.currency) : undefined;
}

const ROLE_RANKS = { extra: 0, former: 1, opening: 1, plain: 2, current: 3, bid: 3 };

/** An amount of money that is asked now leads. The rest go by how surely they are money, and then by their role. */
function rank({ certainty, role }: Mention): number {
  const roleRank = ROLE_RANKS[role ?? 'plain'];
  const isCurrent = certainty > 0 && roleRank >= ROLE_RANKS.plain;
  return (isCurrent ? 100 * roleRank : 0) + 10 * certainty + roleRank;
}

/** The first of the amounts that are most surely money, and most surely what is asked now, with its tax. */
export function mainMention(mentions: Mention[]): Mention | undefined {
  const main = mentions.reduce<Mention | undefined>(
    (best, each) => (best && rank(best) >= rank(each) ? best : each),
    undefined,
  );
  const next = main && mentions[mentions.indexOf(main) + 1];
  const isNet =
    !!next &&
    next.role !== 'former' &&
    isTaxedAmount(Number(main.price.amount), Number(next.price.amount)) &&
    next.before.concat(next.after).split(UNTAXED).length === 2;
  return isNet ? next : main;
}
