import type { HtmlNode } from '../../../markup/nodes.js';
import { rawText, normalizeSpace } from '../../../markup/text.js';
import { isRecord } from '../../../util/is-record.js';
import { parseWithRepair } from '../../../util/json/repair.js';
import { omitUndefined } from '../../../util/omit-undefined.js';
import { machinePrice } from '../../price/machine-price.js';
import { pageHints } from '../../price/page-hints.js';
import { readEmbeddedJson } from '../../structured/embedded-json.js';
import { toAvailability } from '../availability.js';
import type { Offer, Product } from '../product.js';

const objects = (value: unknown): Record<string, unknown>[] => [value].flat(2).filter(isRecord);
const text = (value: unknown): string | undefined =>
  (typeof value === 'string' && normalizeSpace(value)) || undefined;

/** The variants that Shopify and WooCommerce write into every product page, whatever its theme. */
export function shopProduct(node: HtmlNode): Product | undefined {
  const shopify = shopifyProduct(node);
  const offers = [...shopifyOffers(node, shopify), ...wooCommerceOffers(node)];
  return offers.length > 0
    ? omitUndefined<Product>({ brand: text(shopify?.vendor), offers, source: 'shop-data' })
    : undefined;
}

function shopifyProduct(node: HtmlNode): Record<string, unknown> | undefined {
  const script = node.select('script').find((each) => rawText(each).includes('ShopifyAnalytics.meta'));
  return objects(script && objects(readEmbeddedJson(script).meta)[0]?.product)[0];
}

function shopifyOffers(node: HtmlNode, product: Record<string, unknown> | undefined): Offer[] {
  const page = node.document.url;
  return objects(product?.variants).map(({ id, name, sku, price }) => {
    // Its prices are in hundredths, even of yen.
    const hundredths = Number.isSafeInteger(price) ? String(price).padStart(3, '0') : '';
    return omitUndefined({
      name: text(name),
      sku: text(sku),
      price: machinePrice(hundredths.replace(/\d\d$/, '.$&'), pageHints(node.document)),
      url: page && typeof id === 'number' ? node.document.resolve(`?variant=${id}`) : undefined,
    });
  });
}

function wooCommerceOffers(node: HtmlNode): Offer[] {
  const json = node.selectOne('.summary form[data-product_variations], form.variations_form.cart')?.attribs;
  return objects(parseWithRepair(json?.['data-product_variations'] ?? '').values).map((variation) =>
    omitUndefined({
      name:
        Object.values(objects(variation.attributes)[0] ?? {})
          .map(text)
          .filter(Boolean)
          .join(', ') || undefined,
      sku: text(variation.sku),
      price: machinePrice(variation.display_price, pageHints(node.document)),
      availability:
        typeof variation.is_in_stock === 'boolean' ? toAvailability(`${variation.is_in_stock}`) : undefined,
    }),
  );
}
