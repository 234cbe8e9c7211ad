import { isDeepStrictEqual } from 'node:util';
import { isDate } from 'node:util/types';
import type { output, ZodType } from 'zod';
import { inPage, messageOf, quote, restate, ScrapeError, toScrapeError } from '../../errors/scrape-error.js';
import { provenance } from '../../operators/provenance.js';
import { validationError } from '../../operators/schema.js';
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
export function rowCodec<S extends ZodType>(name: string, schema: S, key: Pick, url?: Pick) {
  const keyOf = picker(key);
  const urlOf = picker(url ?? 'url');

  function parse(value: unknown) {
    try {
      return schema.safeParse(value);
    } catch (thrown) {
      if (!/synchronous|async/i.test(messageOf(thrown))) throw toScrapeError(thrown);
      throw invalidOption(
        'collection',
        'schema',
        'has an async step; run that in validate(), before writeTo',
      );
    }
  }

  /** A schema with a transform may not take what it gives, or may change it again. */
  function isIdempotent(item: unknown): boolean {
    try {
      return isDeepStrictEqual(schema.safeParse(item).data, item);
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
      const { success, data: item, error } = parse(given);
      if (!success) throw validationError(error, from.url, from.item);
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

    toItem(row: Row): output<S> {
      const result = parse(stored(row));
      if (result.success) return result.data;
      const error = validationError(result.error);
      const which = `the record ${quote(unescaped(row.key))} in "${name}"`;
      throw restate(
        error,
        `${which} no longer fits its schema: ${error.message}; misfits() lists all such records`,
      );
    },
  };
}
