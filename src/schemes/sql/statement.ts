import { quote } from '../../errors/scrape-error.js';
import { invalidUrl } from '../invalid-url.js';
import { StatusError } from '../read-only.js';
import type { TableQuery } from './table-url.js';

/** A column, as the database's catalogue describes it. */
export interface Column {
  readonly name: string;
  readonly type: string;
  /** Its place in the primary key, if it has one. */
  readonly key: number | null;
}

/** Where the SQL of one database differs. */
export interface Dialect {
  readonly identifier: (name: string) => string;
  /** The mark for the bound value at a position, from 1. */
  readonly placeholder: (position: number) => string;
}

// MySQL takes no OFFSET without a LIMIT.
const ALL_ROWS = Number.MAX_SAFE_INTEGER;

/** A SELECT from its FROM on, with the table as `t`. Every name in it is one that the catalogue knows. */
export function fromClause(
  url: URL,
  { schema, table, filters, order, limit = ALL_ROWS, offset }: TableQuery,
  columns: readonly Column[],
  { identifier, placeholder }: Dialect,
): { sql: string; values: string[] } {
  if (columns.length === 0)
    throw new StatusError(404, `there is no table ${quote(table)} that this user can see`);
  const names = columns.map(({ name }) => name);
  const column = (name: string): string => {
    if (names.includes(name)) return `t.${identifier(name)}`;
    throw invalidUrl(url, `the table has no column ${quote(name)}; its columns are ${names.join(', ')}`);
  };

  const values: string[] = [];
  const tests = [...filters].map(
    ([name, wanted]) =>
      `${column(name)} IN (${wanted.map((value) => placeholder(values.push(value))).join(', ')})`,
  );
  // The key settles ties, without which pages could repeat and miss rows.
  const keys = columns.filter(({ key }) => key !== null).sort((a, b) => Number(a.key) - Number(b.key));
  const sorts = [
    ...order.map(({ name, descending }) => `${column(name)}${descending ? ' DESC' : ''}`),
    ...keys.map(({ name }) => column(name)),
  ];
  if (offset !== undefined && sorts.length === 0)
    throw invalidUrl(
      url,
      'the table has no primary key, so _offset needs an _order that is unique for every row',
    );

  const clauses = [
    `FROM ${schema === undefined ? '' : `${identifier(schema)}.`}${identifier(table)} t`,
    tests.length > 0 && `WHERE ${tests.join(' AND ')}`,
    sorts.length > 0 && `ORDER BY ${sorts.join(', ')}`,
    `LIMIT ${limit} OFFSET ${offset ?? 0}`,
  ];
  return { sql: clauses.filter(Boolean).join(' '), values };
}
