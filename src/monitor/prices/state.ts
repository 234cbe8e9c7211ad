import type { Money } from '../../read/price/money.js';
import type { Availability } from '../../read/product/product.js';
import { digest } from '../digest.js';
import type { Identity } from './identity.js';
import type { Watch } from './watch.js';

export interface PriceAndStock {
  readonly price?: Money;
  readonly availability?: Availability;
}

/** All that a watch remembers. It is saved as JSON, so it is part of the store's format: only ever add to it. */
export interface WatchState extends PriceAndStock {
  /** What is watched. A state about something else is not this watch's. */
  readonly subject: string;
  readonly identity?: Identity;
  /** The selector that last found a price. */
  readonly matched?: string;
  /** A change that waits to be confirmed. */
  readonly candidate?: PriceAndStock & { readonly seen: number };
  readonly low?: string;
  /** The highest amount since the price last recovered from a drop. */
  readonly high?: string;
  /** The rules that have fired and not yet recovered, each with its setting. */
  readonly fired?: readonly string[];
}

export const subjectOf = ({ url, sku, currency }: Watch): string =>
  digest([new URL(url).href, sku, currency]);
