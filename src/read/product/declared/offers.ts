import type { HtmlNode } from '../../../markup/nodes.js';
import { omitUndefined } from '../../../util/omit-undefined.js';
import { pageLink } from '../../page-link.js';
import { currencyCode, machinePrice } from '../../price/machine-price.js';
import { money, type Money } from '../../price/money.js';
import { pageHints } from '../../price/page-hints.js';
import { priceOf } from '../../price/price-of.js';
import { isStruckOut } from '../../price/struck-out.js';
import { textFrom, entitiesOf, type Entity, type Value } from '../../structured/entity.js';
import { toAvailability } from '../availability.js';
import type { Offer } from '../product.js';

/** An item's barcode, under any of its names. */
export const gtinOf = (entity: Entity): string | undefined =>
  ['gtin', 'gtin13', 'gtin14', 'gtin12', 'gtin8', 'ean', 'isbn']
    .map((name) => textFrom(entity, name)?.replace(/[ -]/g, ''))
    .find((code) => /^\d{8,14}$/.test(code ?? ''));

/** The offers of a product. Each takes the product's name and numbers when it is the only one. */
export function offersOf(product: Entity, page: HtmlNode, topLevel: Entity[] = []): Offer[] {
  const declared = ['offers', 'offer', 'offerdetails'].flatMap((name) => entitiesOf(product, name));
  // An aggregate offer stands for its parts, unless it lists none with a price.
  const offers = (declared.length > 0 ? declared : [product, ...topLevel]).flatMap((entity) => {
    const whole = toOffer(entity, page);
    const parts = entitiesOf(entity, 'offers').map((part) => toOffer(part, page, whole.price?.currency));
    return parts.some(({ price }) => price) ? parts : whole;
  });
  const useful = offers.filter(({ price, availability }) => price ?? availability);
  if (useful.length !== 1) return useful;
  const own = omitUndefined({
    name: textFrom(product, 'name'),
    sku: textFrom(product, 'sku'),
    gtin: gtinOf(product),
  });
  return [{ ...own, ...useful[0] }];
}

// A list price, a members' price or an instalment is not what it costs to buy now.
const isSellingPrice = (specification: Entity): boolean =>
  !/list|strike|msrp|srp|minimum|invoice|instal|down/i.test(
    textFrom(specification, 'pricetype', 'pricecomponenttype') ?? '',
  ) &&
  !specification.types.some((type) => type.includes('charge')) &&
  specification.values('validformembertier').length === 0;

function toOffer(offer: Entity, page: HtmlNode, inherited?: string): Offer {
  const [item] = entitiesOf(offer, 'itemoffered');
  const holders = [offer, ...entitiesOf(offer, 'pricespecification').filter(isSellingPrice)];
  const currency =
    holders.map((holder) => currencyCode(textFrom(holder, 'pricecurrency', 'currency'))).find(Boolean) ??
    inherited;
  const first = (...names: string[]): Money | undefined => {
    const values = holders.flatMap((holder) => names.flatMap((name) => holder.values(name)));
    for (const value of values.slice(0, 8)) {
      const price = toPrice(value, page, currency);
      // Shops write 0 for "ask us" and for "sold out".
      if (price && Number(price.amount) > 0)
        return money(price.amount, currency ?? price.currency, price.symbol);
    }
    return undefined;
  };
  const price = first('price', 'lowprice', 'minprice');
  const high = first('highprice', 'maxprice');
  return omitUndefined({
    name: textFrom(offer, 'name') ?? textFrom(item, 'name'),
    sku: textFrom(offer, 'sku') ?? textFrom(item, 'sku'),
    gtin: gtinOf(offer) ?? (item && gtinOf(item)),
    price,
    highPrice: Number(high?.amount) > Number(price?.amount) ? high : undefined,
    availability: toAvailability(textFrom(offer, 'availability')),
    seller: textFrom(offer, 'seller'),
    url: pageLink(page, textFrom(offer, 'url')),
  });
}

function toPrice({ data, element }: Value, page: HtmlNode, currency?: string): Money | undefined {
  if (typeof data === 'object' || (element && isStruckOut(element))) return undefined;
  // Text between tags is written for people, so its dot may be a thousands separator.
  if (element && element.attribs.content === undefined) return priceOf(element, { currency });
  return machinePrice(data, { currency, regionHints: pageHints(page.document).regionHints });
}
