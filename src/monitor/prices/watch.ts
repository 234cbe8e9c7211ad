import type { Selectors } from '../../fields/field.js';
import type { Rules } from '../../options/check.js';
import { is, rule } from '../../options/rules.js';
import { isAmount, type Money } from '../../read/price/money.js';
import { priceRules, type PriceOptions } from '../../read/price/read-price.js';
import { baseWatchRules, type BaseWatch } from '../watch.js';

/**
 * One price to follow. `locale`, `currency` and `decimalSeparator` are as for `readPrice`.
 * Given another `url`, `sku` or `currency`, it starts afresh.
 */
export interface Watch extends BaseWatch, PriceOptions {
  /** Where the price stands. Default: `readProduct` decides. */
  readonly selector?: Selectors;
  /** The SKU or GTIN of one variant. */
  readonly sku?: string;
  /** Takes a price of zero for real. Default: `false`, as shops show 0.00 when they have no price. */
  readonly canBeFree?: boolean;
  /** Alerts when the price is less than this, such as `'30.00'`. */
  readonly below?: string | Money;
  /** Alerts when the price is this many per cent under its recent high, be it in one step or many. */
  readonly dropPercent?: number;
  /** Alerts when the price is lower than ever seen. */
  readonly newLow?: boolean;
  /** Alerts when a product that could not be had is in stock. */
  readonly backInStock?: boolean;
}

export const priceWatchRules: Rules<Watch> = {
  ...baseWatchRules,
  sku: is.text,
  ...priceRules,
  canBeFree: is.boolean,
  below: rule(
    'a decimal string such as "30.00", or Money',
    (value) => isAmount(value) || isAmount((value as Partial<Money> | null)?.amount),
  ),
  dropPercent: rule(
    'a number above 0, up to 100',
    (value) => typeof value === 'number' && value > 0 && value <= 100,
  ),
  newLow: is.boolean,
  backInStock: is.boolean,
};
