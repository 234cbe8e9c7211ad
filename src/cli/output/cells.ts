import { toJson } from '../../export/to-json.js';
import type { Money } from '../../index.js';
import { isAmount } from '../../read/price/money.js';
import { isRecord } from '../../util/is-record.js';
import { escapeControls } from './text.js';

/** A record as text for people, by column. */
export type Row = ReadonlyMap<string, string>;

/** A list whose items are all this short goes on one line. */
const SHORT_ITEM = 30;

const isMoney = (value: Record<string, unknown>): value is Record<string, unknown> & Money =>
  isAmount(value.amount) && Object.keys(value).every((name) => /^(?:amount|currency|symbol)$/.test(name));

const tidy = (text: string): string => escapeControls(text).replaceAll('\t', ' ');

export const rowOf = (record: object): Row => new Map(flatten(JSON.parse(toJson(record)) as object, ''));

function flatten(record: object, prefix: string): [string, string][] {
  return Object.entries(record).flatMap(([name, value]): [string, string][] =>
    isRecord(value) && !isMoney(value)
      ? flatten(value, `${prefix}${name}.`)
      : [[tidy(prefix + name).replaceAll('\n', ' '), tidy(textOf(value))]],
  );
}

function textOf(value: unknown): string {
  if (Array.isArray(value)) {
    const items = value.map(textOf);
    return items.join(items.every(({ length }) => length <= SHORT_ITEM) ? ', ' : '\n');
  }
  if (!isRecord(value))
    return String((value as string | number | null) ?? '').replace(
      /^(\d{4}-\d\d-\d\d)T00:00:00\.000Z$/,
      '$1',
    );
  if (isMoney(value)) return `${value.amount} ${value.currency ?? value.symbol ?? ''}`.trim();
  const parts = flatten(value, '').filter(([, text]) => text);
  return parts.map(([name, text]) => `${name}: ${text}`).join(', ');
}
