import type { Connection, RowDataPacket } from 'mysql2/promise';
import { quote } from '../../errors/scrape-error.js';
import { invalidUrl } from '../invalid-url.js';
import type { Column } from '../sql/statement.js';
import type { TableQuery } from '../sql/table-url.js';

const NUMERIC_TYPE = /^(?:(?:tiny|small|medium|big)?int|decimal|float|double|year|bit)$/;
const NUMBER = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;

/** The types with many spellings, which the server is asked about, and what to cast a value to for that. */
const CASTS: Partial<Record<string, string>> = {
  date: 'DATETIME(6)',
  datetime: 'DATETIME(6)',
  timestamp: 'DATETIME(6)',
  time: 'TIME(6)',
  uuid: 'UUID',
  inet4: 'INET4',
  inet6: 'INET6',
};

/**
 * The filters as they must be bound. Throws for a value that does not fit its column: MySQL would read "7up" as 7
 * and "yesterday" as the zero date, and match those rows.
 */
export async function checkFilters(
  url: URL,
  { filters }: TableQuery,
  columns: readonly Column[],
  client: Connection,
): Promise<TableQuery['filters']> {
  async function toBound(given: string, { name, type }: Column): Promise<string> {
    const cast = CASTS[type];
    // The connection's time zone is UTC.
    const value = cast ? given.replace(/(?<=:\d\d(?:\.\d{1,9})?)Z$/, '') : given;
    const fits = cast
      ? await isCastable(client, value, cast)
      : !NUMERIC_TYPE.test(type) || NUMBER.test(value);
    if (!fits)
      throw invalidUrl(
        url,
        `the column ${quote(name)} is of type ${type}, and ${quote(given)} does not fit it`,
      );
    // A FLOAT is compared as the double that it widens to, and that is not 19.99.
    return type === 'float' ? String(Math.fround(Number(value))) : value;
  }

  const bound = new Map(filters);
  for (const column of columns) {
    const values: string[] = [];
    for (const value of filters.get(column.name) ?? []) values.push(await toBound(value, column));
    if (values.length > 0) bound.set(column.name, values);
  }
  return bound;
}

async function isCastable(client: Connection, value: string, type: string): Promise<boolean> {
  // Naming a table clears the warnings of the statement before.
  await client.execute(`SELECT CAST(? AS ${type}) FROM (SELECT 1) t`, [value]);
  const [warnings] = await client.query<RowDataPacket[]>('SHOW WARNINGS');
  return warnings.every(({ Level }) => Level === 'Note');
}
