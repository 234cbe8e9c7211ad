import { toScrapeError } from '../errors/scrape-error.js';
import { compileSelectors, type Selectors } from '../fields/field.js';
import { checkOption, invalidOption, type Rules } from '../options/check.js';
import { is, rule } from '../options/rules.js';
import { isAmount, type Money } from '../read/price/money.js';
import { priceRules, type PriceOptions } from '../read/price/read-price.js';

/** One price to follow. `locale`, `currency` and `decimalSeparator` are as for `readPrice`. */
export interface Watch extends PriceOptions {
  /** Names the watch in its history. Given another `url`, `sku` or `currency`, it starts afresh. */
  readonly id: string;
  readonly url: string | URL;
  /** Where the price stands. Default: `readProduct` decides. */
  readonly selector?: Selectors;
  /** The SKU or GTIN of one variant. */
  readonly sku?: string;
  /** Default: the monitor's. */
  readonly everyMs?: number;
  /** Default: the monitor's. */
  readonly confirmations?: number;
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

const rules: Rules<Watch> = {
  id: is.required(is.text),
  url: is.required(is.url),
  selector: is.either(is.text, is.listOf(is.text)),
  sku: is.text,
  ...priceRules,
  everyMs: is.positiveDuration,
  confirmations: is.positiveCount,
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
const watchRule = is.group(rules);

/** Throws unless a watch is valid and its id is not among those `taken`. */
function checkWatch(
  owner: string,
  watch: Watch,
  index: number,
  taken: { has: (id: string) => boolean },
): void {
  const name = `watches[${index}]`;
  checkOption(owner, name, watch, watchRule);
  if (watch.selector) compileSelectors(owner, watch.selector);
  if (taken.has(watch.id))
    throw invalidOption(owner, `${name}.id`, `repeats "${watch.id}"; each watch needs its own`);
}

const listRule = rule('an array of watches, or an Observable of such arrays', Array.isArray);

/** Separates the valid watches from the others, so that one bad entry in a live list stops no other. */
export function partitionWatches(owner: string, list: readonly Watch[]) {
  checkOption(owner, 'watches', list, listRule);
  const wanted = new Map<string, Watch>();
  const refused = list.flatMap((watch, index) => {
    try {
      checkWatch(owner, watch, index, wanted);
      wanted.set(watch.id, watch);
      return [];
    } catch (thrown) {
      return { watch, error: toScrapeError(thrown) };
    }
  });
  return { wanted, refused };
}
