export type { DatabaseOptions } from '../sql/database.js';
export { postgresTransport } from './postgres.js';
