import type { Command } from 'commander';
import { inPage, messageOf, quote } from '../../errors/scrape-error.js';
import * as api from '../../index.js';
import { ScrapeError, type DateOptions, type Field, type PriceOptions } from '../../index.js';
import { readDate } from '../../read/date.js';
import { readNumber } from '../../read/number.js';
import { isAmount } from '../../read/price/money.js';
import { usageError } from '../exit.js';
import { as } from './values.js';

/** What a page may leave unsaid about its values. */
export type Hints = Pick<PriceOptions, 'locale' | 'currency'> & DateOptions;

export interface FieldFlags extends Hints {
  each?: string;
  field?: string[];
}

export const addHintFlags = (command: Command): Command =>
  command
    .option('--locale <tag>', 'settles 1.299, $ and 03/04/2025, such as en-GB')
    .option('--currency <code>', 'for prices that name none, such as EUR')
    .option('--time-zone <zone>', 'for dates that name none (default: UTC)');

/** The hints alone, checked before any page is fetched. */
export function checkHints({ locale, currency, timeZone }: Hints): Hints {
  // A field checks its options when it is made.
  api.date(undefined, { locale, timeZone });
  api.price(undefined, { currency });
  return { locale, currency, timeZone };
}

export const addFieldFlags = (command: Command): Command =>
  command
    .option('-e, --each <css>', 'a record for each match (default: for each page)')
    .option('-f, --field <name=css>', 'a field of the record (repeatable; see below)', as.list);

export const FIELDS_HELP = `
Fields:
  name=h2               the text of the first match
  url=a@href            an attribute; href and src are made absolute
  cost=.price:price     as a price, number, date, link, html, own-text or exists
  sku=@data-sku         with no selector, the record's own element
  page=:url             the address of the page
  'stars?=.stars'       optional: null where it is missing
  'tags[]=.tag'         a list of every match`;

interface Type {
  readonly ofElement: (css: string | undefined, hints: Hints) => Field<unknown>;
  readonly ofAttribute?: (value: string, hints: Hints) => unknown;
}

// A plain decimal in an attribute is written for machines, whatever the locale.
const TYPES: Record<string, Type> = {
  text: { ofElement: (css) => api.text(css), ofAttribute: (value) => value },
  'own-text': { ofElement: (css) => api.ownText(css) },
  html: { ofElement: (css) => api.html(css) },
  link: { ofElement: (css) => api.link(css) },
  url: { ofElement: (css) => (css ? api.link(css) : api.pageUrl()) },
  exists: { ofElement: (css) => api.exists(css ?? '') },
  price: {
    ofElement: (css, { locale, currency }) => api.price(css, { locale, currency }),
    ofAttribute: (value, { locale, currency }) =>
      api.readPrice(value, { locale, currency, ...(isAmount(value) && { decimalSeparator: '.' }) }),
  },
  number: {
    ofElement: (css, { locale }) => api.number(css, { locale }),
    ofAttribute: (value, { locale }) => (isAmount(value) ? Number(value) : readNumber(value, { locale })),
  },
  date: {
    ofElement: (css, { locale, timeZone }) => api.date(css, { locale, timeZone }),
    ofAttribute: (value, { locale, timeZone }) => readDate(value, { locale, timeZone }),
  },
};

const SPEC = new RegExp(
  String.raw`^(?<name>[^=?[\]]+)(?<mark>\?|\[\])?\s*=(?<css>.*?)` +
    String.raw`(?:(?<!\\)@(?<attribute>[\w:.-]+?))?(?:(?<![\\:]):(?<type>${Object.keys(TYPES).join('|')}))?\s*$`,
  's',
);

export const moneyColumns = (name: string): string[] =>
  ['amount', 'currency', 'symbol'].map((part) => `${name}.${part}`);

/** The shape that `--field` flags describe, and its columns in a CSV file. */
export function shapeOf(specs: readonly string[], flags: Hints): { shape: api.Shape; columns: string[] } {
  const hints = checkHints(flags);
  const fields = new Map<string, Field<unknown>>();
  const columns = specs.flatMap((spec) => {
    const { name: given = '', mark, css = '', attribute, type } = SPEC.exec(spec)?.groups ?? {};
    const name = given.trim();
    if (!name) throw usageError(`--field ${quote(spec)} needs a name and a selector, as in --field title=h1`);
    if (fields.has(name))
      throw usageError(`--field names ${quote(name)} twice; give each field its own name`);
    const selector = css.trim() || undefined;
    const read = (where?: string) => fieldOf(where, attribute, type, hints);
    try {
      const field = mark === '[]' ? api.list(selector ?? '', read()) : read(selector);
      const orNull = api.optional(field);
      fields.set(name, mark === '?' ? (node) => orNull(node) ?? null : field);
    } catch (error) {
      const isTypo = /:[a-z(][\w()-]*$/i.test(css) && (error as ScrapeError).code === 'invalid-selector';
      const problem = isTypo
        ? `${messageOf(error).replace(/; a colon.*/, '')}; the types are :${Object.keys(TYPES).join(', :')}`
        : messageOf(error);
      throw usageError(`--field ${name}: ${problem}`);
    }
    return type === 'price' && mark !== '[]' ? moneyColumns(name) : name;
  });
  return { shape: Object.fromEntries(fields), columns };
}

function fieldOf(
  css: string | undefined,
  attribute: string | undefined,
  given: string | undefined,
  hints: Hints,
): Field<unknown> {
  const type = given ?? (attribute && /^(?:href|src)$/i.test(attribute) ? 'link' : 'text');
  const { ofElement, ofAttribute } = TYPES[type] as Type;
  if (!attribute) return ofElement(css, hints);
  if (type === 'link' || type === 'url') return api.link(css, { attribute });
  if (!ofAttribute) throw usageError(`:${type} reads an element, so leave out @${attribute}`);
  const valueOf = api.attr(attribute, css);
  if (type === 'text') return valueOf;
  return (node) => {
    const text = valueOf(node).trim();
    const { url } = node.document;
    const value = ofAttribute(text, hints);
    if (value !== undefined) return value;
    const message = `"@${attribute}" holds no ${type}, only ${quote(text)}${inPage(url)}`;
    throw new ScrapeError('missing-field', message, { url });
  };
}
