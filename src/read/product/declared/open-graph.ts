import type { HtmlNode } from '../../../markup/nodes.js';
import { omitUndefined } from '../../../util/omit-undefined.js';
import { pageLink } from '../../page-link.js';
import { currencyCode, machinePrice } from '../../price/machine-price.js';
import { pageHints } from '../../price/page-hints.js';
import { metaLookup } from '../../structured/meta-tags.js';
import { toAvailability } from '../availability.js';
import type { Product } from '../product.js';

/** What a page's Open Graph tags say about its product. */
export function openGraphProduct(node: HtmlNode): Product | undefined {
  const meta = metaLookup(node);
  const tag = (...names: string[]): string | undefined =>
    meta(...names.flatMap((name) => [`product:${name}`, `og:${name}`, `og:product:${name}`]));
  const hints = {
    currency: currencyCode(tag('price:currency')),
    regionHints: pageHints(node.document).regionHints,
  };
  const price = ['sale_price:amount', 'price:amount', 'price']
    .map((name) => machinePrice(tag(name), hints))
    .find((each) => Number(each?.amount) > 0);
  const availability = toAvailability(tag('availability'));
  if (
    !price &&
    !availability &&
    !/^(?:og:)?product(?:\.item)?$|:(?:item|product)$/i.test(meta('og:type') ?? '')
  )
    return undefined;
  return omitUndefined<Product>({
    sku: tag('retailer_item_id', 'retailer_part_no', 'sku'),
    gtin: tag('gtin', 'ean', 'upc', 'isbn')?.match(/^\d{8,14}$/)?.[0],
    mpn: tag('mfr_part_no'),
    brand: tag('brand'),
    image: pageLink(node, meta('og:image')),
    offers: (price ?? availability) ? [omitUndefined({ price, availability })] : [],
    source: 'open-graph',
  });
}
