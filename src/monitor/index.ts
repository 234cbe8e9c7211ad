export type { PriceHistory, PricePoint } from './history.js';
export { monitorPages } from './monitor-pages.js';
export { monitorPrices } from './monitor-prices.js';
export type { MonitorOptions } from './options.js';
export type { PageEvent, PageWatch } from './pages/watch.js';
export type { PriceEvent } from './prices/events.js';
export type { Watch } from './prices/watch.js';
