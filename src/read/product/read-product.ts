import { isElement, type HtmlNode } from '../../markup/nodes.js';
import type { Rules } from '../../options/check.js';
import { is } from '../../options/rules.js';
import { detach } from '../../util/detach.js';
import { omitUndefined } from '../../util/omit-undefined.js';
import { checkNode } from '../check-node.js';
import { money, sameCurrency, type Money } from '../price/money.js';
import { pageHints } from '../price/page-hints.js';
import { hintsFrom, priceRules, type PriceOptions } from '../price/read-price.js';
import { optionsOf } from '../reader-options.js';
import { entitiesIn } from '../structured/entity.js';
import { metaLookup } from '../structured/meta-tags.js';
import { bestAvailability } from './availability.js';
import { currentPrice } from './current-price.js';
import { declaredName, declaredProducts } from './declared/main-product.js';
import { openGraphProduct } from './declared/open-graph.js';
import { shopProduct } from './declared/shop-data.js';
import type { Offer, Product } from './product.js';
import { variantBySku, variantByUrl } from './variant.js';
import { numberInUrl, visibleAvailability, visibleSku } from './visible/details.js';
import { layoutOf } from './visible/layout.js';
import { textIn } from './visible/outline.js';
import { visiblePrices } from './visible/prices.js';

/** Which variant to read, and what you know about the page's prices. */
export interface ProductOptions extends PriceOptions {
  /** The SKU or GTIN of one variant. Default: the one that the URL names, or else the one that the page shows. */
  sku?: string;
}

const rules: Rules<ProductOptions> = { ...priceRules, sku: is.text };

/**
 * The product that a page or an element is about, or `undefined` if it is about none, or none with the given SKU.
 * It takes structured data first, checks its price against what the page shows, and otherwise finds the main
 * visible price. When in doubt, it leaves the price out.
 *
 * @example
 * readProduct(document)?.price; // { amount: '24.99', currency: 'GBP' }
 * readProduct(document, { sku: 'KETTLE-RED' })?.availability; // 'OutOfStock'
 */
export function readProduct(node: HtmlNode, options?: ProductOptions | number): Product | undefined {
  const { sku, ...priceOptions } = optionsOf('readProduct', options, rules);
  checkNode('readProduct', node);
  const { document } = node;
  // What the head says is about the page's main product, and not about a card in a list.
  const isMain = !isElement(node) || (!!node.selectOne('h1') && document.select('h1').length === 1);
  const names = isMain ? [metaLookup(node)('og:title', 'twitter:title'), document.title] : [];
  const entities = entitiesIn(isMain ? document : node);
  const layout = layoutOf(node, [...names, declaredName(entities)]);
  const title = layout.title && detach(textIn(layout, layout.title));
  const sources = [
    ...declaredProducts(node, entities, [title, ...names], layout),
    ...(isMain ? [shopProduct(document), openGraphProduct(document)] : []),
  ].filter((each) => each !== undefined);

  const page = pageHints(document);
  const hints = { ...hintsFrom(priceOptions), regionHints: page.regionHints };
  const found = currentPrice(sources, visiblePrices(layout, hints));
  const source = found?.source ?? sources[0]?.source;
  if (!source) return undefined;

  const first = <Key extends keyof Product>(key: Key): Product[Key] | undefined =>
    sources.find((each) => each[key] !== undefined)?.[key];
  const offers = sources.reduce<Offer[]>(
    (most, { offers }) => (offers.length > most.length ? offers : most),
    [],
  );
  const price = found && withCurrency(found.price, [hints.currency, page.currency]);
  const availability =
    sources.map((each) => bestAvailability(each.offers.map((offer) => offer.availability))).find(Boolean) ??
    visibleAvailability(layout);
  const product: Product = omitUndefined({
    name: first('name') ?? title ?? names[0],
    sku:
      first('sku') ?? visibleSku(layout) ?? found?.offer?.sku ?? (isMain ? numberInUrl(document) : undefined),
    gtin: first('gtin') ?? found?.offer?.gtin,
    mpn: first('mpn'),
    brand: first('brand'),
    image: first('image'),
    price,
    availability,
    offers: offers.length > 0 || !price ? offers : [omitUndefined({ price, availability })],
    source,
  });
  return sku === undefined
    ? variantByUrl(product, sources, document.url)
    : variantBySku(product, sources, sku);
}

/** A price in the first of these currencies that it can be in, if it has none yet. */
function withCurrency(price: Money, currencies: (string | undefined)[]): Money {
  const fits = currencies.find((currency) => currency && sameCurrency(price, money(price.amount, currency)));
  return money(price.amount, price.currency ?? fits, price.symbol);
}
