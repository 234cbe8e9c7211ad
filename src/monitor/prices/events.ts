import type { ScrapeError } from '../../errors/scrape-error.js';
import type { Money } from '../../read/price/money.js';
import type { Availability, Product } from '../../read/product/product.js';
import type { Watch } from './watch.js';

/** The option of a watch that asked for an alert. */
export type AlertRule = 'below' | 'dropPercent' | 'newLow' | 'backInStock';

/** A price event, without its watch and time. */
export type PriceEventData = {
  /** The price now. A failure has none. */
  readonly price?: Money;
  /** The price before this check, when it has changed. */
  readonly previous?: Money;
  readonly availability?: Availability;
  /** The product's name, as its page gives it. */
  readonly name?: string;
  readonly error?: ScrapeError;
} & (
  | { readonly type: 'first'; readonly price: Money }
  | {
      readonly type: 'changed';
      readonly price: Money;
      readonly previous: Money;
      /** The price minus the previous one: negative for a drop. */
      readonly difference: Money;
    }
  | {
      readonly type: 'availability';
      readonly availability: Availability;
      readonly previousAvailability?: Availability;
    }
  | { readonly type: 'alert'; readonly rule: AlertRule }
  | {
      readonly type: 'failed';
      readonly error: ScrapeError;
      /** Set when the watch's selector used to find a price, and now finds none. */
      readonly selectorStopped?: true;
      /** What `readProduct` sees on a page where the selector finds no price. */
      readonly instead?: Product;
    }
);

/** What `monitorPrices` emits. `at` is the session scheduler's time, in milliseconds. */
export type PriceEvent = PriceEventData & { readonly watch: Watch; readonly at: number };
