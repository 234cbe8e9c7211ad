export { redisFrontier, type RedisFrontier } from './redis-frontier.js';
export type { RedisFrontierOptions } from './settings.js';
