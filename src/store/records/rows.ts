import { isDeepStrictEqual } from 'node:util';
import { isDate } from 'node:util/types';
import type { StandardSchemaV1 } from '@standard-schema/spec';
import { inPage, quote, restate, ScrapeError, toScrapeError } from '../../errors/scrape-error.js';
import { provenance } from '../../operators/provenance.js';
import { runSchema, validationError, type SchemaOutput } from '../../operators/schema.js';
import { invalidOption } from '../../options/check.js';
import { valueAt } from '../../util/json/path.js';
import { fromTypedJson, toTypedJson, type TypedJson } from '../../util/json/typed.js';
import { withoutFragment, parseUrl } from '../../util/url.js';
import { escaped, unescaped } from '../database.js';
import type { Row } from './table.js';

/** What tells one record from another. `7` and `'7'` are the same key. */
export type Key = string | number | bigint | Date | URL;

type Pick = string | ((item: never) => unknown);

const picker = (pick: Pick) =>
  typeof pick === 'string'
    ? (item: unknown) => valueAt(item, pick.split('.'))
    : (pick as (item: unknown) => unknown);

/** A key as the file has it, or nothing for what cannot be one. */
export function keyText(key: unknown): string | undefined {
  if (isDate(key)) return Number.isNaN(key.getTime()) ? undefined : key.toISOString();
  const isKey =
    typeof key === 'string' || typeof key === 'bigint' || Number.isFinite(key) || key instanceof URL;
  return isKey && key !== '' ? escaped(String(key)) : undefined;
}

/** A URL as the file has it, so that two spellings of one page match. */
export function urlText(url: unknown): string | null {
  const href = typeof url === 'string' || url instanceof URL ? parseUrl(String(url))?.href : undefined;
  return href ? withoutFragment(href) : null;
}

/** Turns items into rows and back, through their schema both ways. */
export function rowCodec<S extends StandardSchemaV1>(name: string, schema: S, key: Pick, url?: Pick) {
  const keyOf = picker(key);
  const urlOf = picker(url ?? 'url');

  function run(value: unknown) {
    try {
      return runSchema(schema, value);
    } catch (thrown) {
      throw toScrapeError(thrown);
    }
  }

  function parse(value: unknown) {
    const result = run(value);
    if (!('then' in result)) return result;
    result.catch(() => undefined);
    throw invalidOption('collection', 'schema', 'has an async step; run that in validate(), before writeTo');
  }

  /** A schema with a transform may not take what it gives, or may change it again. */
  function isIdempotent(item: unknown): boolean {
    try {
      const again = parse(item);
      return !again.issues && isDeepStrictEqual(again.value, item);
    } catch {
      return false;
    }
  }

  const stored = ({ input, ...row }: Row): unknown =>
    fromTypedJson(input ? (JSON.parse(input) as TypedJson) : row);

  return {
    stored,

    toRow(given: unknown): Row {
      const from = provenance.get(given as object) ?? {};
      const result = parse(given);
      if (result.issues) throw validationError(result, from.url, from.item);
      const item = result.value;
      const id = keyOf(item);
      const text = keyText(id);
      if (text === undefined) {
        const field = typeof key === 'string' ? key : undefined;
        const message = `a record for "${name}" has no key${inPage(from.url)}: ${field ? `"${field}"` : 'it'} must be a number or a non-empty string`;
        throw new ScrapeError('missing-field', message, { url: from.url, field });
      }
      return {
        key: text,
        url: urlText(urlOf(item)) ?? (/^https?:/.test(text) ? urlText(id) : null),
        ...toTypedJson(item),
        input: isIdempotent(item) ? null : JSON.stringify(toTypedJson(given)),
      };
    },

    toItem(row: Row): SchemaOutput<S> {
      const result = parse(stored(row));
      if (!result.issues) return result.value as SchemaOutput<S>;
      const error = validationError(result);
      const which = `the record ${quote(unescaped(row.key))} in "${name}"`;
      throw restate(
        error,
        `${which} no longer fits its schema: ${error.message}; misfits() lists all such records`,
      );
    },
  };
}
