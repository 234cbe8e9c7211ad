export type { DatabaseOptions } from '../sql/database.js';
export { mysqlTransport } from './mysql.js';
