import { is } from '../options/rules.js';
import type { Money } from '../read/price/money.js';
import type { Availability } from '../read/product/product.js';

/** How things stood from one moment on. */
export interface PricePoint {
  readonly at: number;
  readonly price?: Money;
  readonly availability?: Availability;
}

/** Where a monitor keeps what must survive a restart. `store.priceHistory()` is one. */
export interface PriceHistory {
  /** The state that was last saved for a watch. */
  load(id: string): string | undefined;
  /** Keeps both parts or neither. `state` is the monitor's own; `point` comes with each change. */
  save(id: string, state: string, point?: PricePoint): void;
}

export const historyRule = is.like('a price history, such as store.priceHistory()', 'load', 'save');
