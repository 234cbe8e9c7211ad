export { checkPrices } from './check-prices.js';
export type { PriceEvent } from './events.js';
export type { PriceHistory, PricePoint } from './history.js';
export { monitorPrices, type MonitorOptions } from './monitor-prices.js';
export type { Watch } from './watch.js';
