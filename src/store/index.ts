export type { Collection, CollectionOptions } from './collection.js';
export type { StoredFrontier } from './frontier.js';
export { openStore, type Store, type StoreOptions } from './open-store.js';
export type { StoredPriceHistory } from './price-history.js';
export type { Query } from './records/query.js';
