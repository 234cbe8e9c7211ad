import { omitUndefined } from '../../util/omit-undefined.js';
import { parseUrl } from '../../util/url.js';
import { currentPrice } from './current-price.js';
import type { Offer, Product } from './product.js';

/** The product as the variant with this SKU or GTIN, or `undefined` if it has none such. */
export function variantBySku(
  product: Product,
  sources: Product[],
  sku: string,
  ownSkus: string[],
): Product | undefined {
  const wanted = sku.trim().toLowerCase();
  const hasNumber = (each: Offer | Product): boolean =>
    each.sku?.toLowerCase() === wanted || each.gtin === wanted;
  const isItself =
    hasNumber(product) ||
    ownSkus.some((own) => own.toLowerCase() === wanted) ||
    product.offers.some(hasNumber);
  return variantOf(product, sources, hasNumber) ?? (isItself ? product : undefined);
}

/** The product as the variant that the page's query names, as in `?variant=12`. */
export function variantByUrl(product: Product, sources: Product[], url = ''): Product {
  const query = new Map(parseUrl(url)?.searchParams);
  const variant = variantOf(product, sources, (offer) => {
    const own = [...(parseUrl(offer.url ?? '')?.searchParams ?? [])];
    return own.length > 0 && own.every(([name, value]) => query.get(name) === value);
  });
  // The page shows this variant, so a price that overruled the declared ones still does.
  return variant && product.source === 'page'
    ? { ...variant, price: product.price, source: 'page' }
    : (variant ?? product);
}

function variantOf(
  product: Product,
  sources: Product[],
  isWanted: (offer: Offer) => boolean,
): Product | undefined {
  for (const { offers, source } of sources) {
    const matches = offers.filter(isWanted);
    // What all offers share names the product itself, whose price has been checked against the page.
    if (matches.length === 0 || matches.length === offers.length) continue;
    const offer = currentPrice([{ offers: matches, source }], [])?.offer ?? matches[0];
    const { sku = product.sku, gtin, price, availability } = offer ?? {};
    return omitUndefined({ ...product, sku, gtin, price, availability, source });
  }
  return undefined;
}
