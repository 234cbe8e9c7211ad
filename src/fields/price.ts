import { quote } from '../errors/scrape-error.js';
import type { HtmlNode } from '../markup/nodes.js';
import { checkOptions } from '../options/check.js';
import type { Money } from '../read/price/money.js';
import { priceOf } from '../read/price/price-of.js';
import { priceRules, type PriceOptions } from '../read/price/read-price.js';
import { isStruckOut } from '../read/price/struck-out.js';
import { defineField, Miss, type Field, type Selectors } from './field.js';
import { NO_TEXT } from './text.js';

/**
 * The current price as exact `Money`. It reads superscript cents and a machine-readable `content`, and skips a
 * struck-out price unless the selector matches nothing else. The options are those of `readPrice`.
 *
 * @example
 * extract({ price: price('.price') }); // { price: { amount: '19.99', currency: 'EUR', symbol: '€' } }
 */
export function price(css?: Selectors, options: PriceOptions = {}): Field<Money> {
  checkOptions('price', options, priceRules);
  const read = (node: HtmlNode): Money | Miss =>
    priceOf(node, options) ??
    (node.text() ? new Miss(`holds no price, only ${quote(node.text())}`) : NO_TEXT);
  return defineField('price', css, read, { isFallback: isStruckOut });
}
