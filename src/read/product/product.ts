import type { Money } from '../price/money.js';

/** Whether a product can be bought, in the words of schema.org. */
export type Availability = 'InStock' | 'OutOfStock' | 'PreOrder' | 'BackOrder' | 'Discontinued';

/** One way to buy a product: a size, a colour or a seller. */
export interface Offer {
  readonly name?: string;
  readonly sku?: string;
  readonly gtin?: string;
  /** The price, or the low end of a range. */
  readonly price?: Money;
  /** The high end of a range. */
  readonly highPrice?: Money;
  readonly availability?: Availability;
  readonly seller?: string;
  readonly url?: string;
}

/** The product that a page is about. Properties that the page does not state are omitted. */
export interface Product {
  readonly name?: string;
  readonly sku?: string;
  readonly gtin?: string;
  readonly mpn?: string;
  readonly brand?: string;
  readonly image?: string;
  /** What it costs now. */
  readonly price?: Money;
  readonly availability?: Availability;
  /** Every offer that the page declares, or else the one that it shows. */
  readonly offers: Offer[];
  /** Where the price came from, or the product if it has no price. `page` is the visible text. */
  readonly source: 'json-ld' | 'microdata' | 'rdfa' | 'shop-data' | 'open-graph' | 'page';
}
