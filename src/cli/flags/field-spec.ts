import { inPage, messageOf, quote } from '../../errors/scrape-error.js';
import * as api from '../../index.js';
import { ScrapeError, type DateOptions, type Field, type PriceOptions } from '../../index.js';
import { readDate } from '../../read/date.js';
import { readNumber } from '../../read/number.js';
import { isAmount } from '../../read/price/money.js';
import { usageError } from '../exit.js';

/** What a page may leave unsaid about its values. */
export type Hints = Pick<PriceOptions, 'locale' | 'currency'> & DateOptions;

/** The parts of `css:label(Text)@attribute:match(pattern):type`, of which each may be left out. */
export interface FieldSpec {
  readonly css?: string;
  readonly label?: string;
  readonly attribute?: string;
  readonly pattern?: string;
  readonly type?: string;
}

interface Type {
  readonly ofElement: (css: string | undefined, hints: Hints) => Field<unknown>;
  readonly ofText?: (value: string, hints: Hints, isPlainDecimal: boolean) => unknown;
}

/** "5 minutes ago" counts from when its page is read, which in a long crawl is not when the command began. */
const dateOptions = ({ locale, timeZone }: Hints): DateOptions => ({
  locale,
  timeZone,
  get now() {
    return Date.now();
  },
});

const TYPES: Record<string, Type> = {
  text: { ofElement: (css) => api.text(css), ofText: (value) => value },
  'own-text': { ofElement: (css) => api.ownText(css) },
  html: { ofElement: (css) => api.html(css) },
  markdown: { ofElement: (css) => api.markdown(css) },
  link: { ofElement: (css) => api.link(css) },
  image: { ofElement: (css) => api.image(css) },
  url: { ofElement: (css) => (css ? api.link(css) : api.pageUrl()) },
  exists: { ofElement: (css) => api.exists(css ?? '') },
  price: {
    ofElement: (css, { locale, currency }) => api.price(css, { locale, currency }),
    ofText: (value, { locale, currency }, isPlainDecimal) =>
      api.readPrice(value, { locale, currency, ...(isPlainDecimal && { decimalSeparator: '.' }) }),
  },
  number: {
    ofElement: (css, { locale }) => api.number(css, { locale }),
    ofText: (value, { locale }, isPlainDecimal) =>
      isPlainDecimal ? Number(value) : readNumber(value, { locale }),
  },
  date: {
    ofElement: (css, hints) => api.date(css, dateOptions(hints)),
    ofText: (value, hints) => readDate(value, dateOptions(hints)),
  },
};

export const TYPE_NAMES = Object.keys(TYPES);

/** Takes the parts off from the right, as a selector may hold colons and a pattern anything. */
export function parseFieldSpec(spec: string): FieldSpec {
  let rest = spec.trim();
  function take(part: RegExp): string | undefined {
    const found = part.exec(rest);
    if (found) rest = rest.slice(0, found.index);
    return found?.[1];
  }
  function takeCall(name: string): string | undefined {
    const start = rest.endsWith(')') ? rest.indexOf(`:${name}(`) : -1;
    const argument = start < 0 ? undefined : rest.slice(start + name.length + 2, -1);
    if (start >= 0) rest = rest.slice(0, start);
    return argument;
  }
  const type = take(new RegExp(String.raw`(?<![\\:]):(${TYPE_NAMES.join('|')})$`));
  const pattern = takeCall('match');
  const attribute = take(/(?<!\\)@([\w:.-]+)$/);
  const label = takeCall('label')?.replace(/^(["'])(.*)\1$/s, '$2');
  return { css: rest.trim() || undefined, label, attribute, pattern, type };
}

export function fieldOf({ label, ...spec }: FieldSpec, hints: Hints): Field<unknown> {
  const { css, attribute, pattern } = spec;
  if (label !== undefined) {
    const isTest = spec.type === 'exists';
    const value = api.byLabel(label, isTest ? api.html() : fieldOf({ ...spec, css: undefined }, hints), css);
    const orNothing = api.optional(value);
    return isTest ? (node) => orNothing(node) !== undefined : value;
  }
  const isLink = !!attribute && pattern === undefined && /^(?:href|src)$/i.test(attribute);
  const type = spec.type ?? (isLink ? 'link' : 'text');
  const { ofElement, ofText } = TYPES[type] as Type;
  if (!attribute && pattern === undefined) return ofElement(css, hints);
  if (pattern === undefined && (type === 'link' || type === 'url')) return api.link(css, { attribute });
  const source = pattern === undefined ? `@${attribute ?? ''}` : `:match(${pattern})`;
  if (!ofText) throw usageError(`:${type} reads an element, so leave out ${source}`);
  const textOf = textField(spec);
  if (type === 'text') return textOf;

  return (node) => {
    const text = textOf(node).trim();
    // A plain decimal in an attribute is written for machines, whatever the locale.
    const value = ofText(text, hints, !!attribute && isAmount(text));
    if (value !== undefined) return value;
    throw missing(`"${source}" holds no ${type}, only ${quote(text)}`, node);
  };
}

function textField({ css, attribute, pattern }: FieldSpec): Field<string> {
  if (pattern === undefined) return api.attr(attribute ?? '', css);
  const regExp = regExpOf(pattern);
  if (!attribute) return api.match(regExp, css);
  const valueOf = api.attr(attribute, css);
  return (node) => {
    const [whole, ...groups] = regExp.exec(valueOf(node)) ?? [];
    const value = groups.length > 0 ? groups.find(Boolean) : whole;
    if (value) return value;
    throw missing(`"@${attribute}" does not match ${String(regExp)}`, node);
  };
}

function regExpOf(pattern: string): RegExp {
  try {
    // Without the flag, \p{L} would be read as plain letters. With it, needless escapes such as \- are errors.
    return new RegExp(pattern, /\\p\{/i.test(pattern) ? 'u' : '');
  } catch (error) {
    throw usageError(messageOf(error));
  }
}

const missing = (problem: string, { document: { url } }: api.HtmlNode): ScrapeError =>
  new ScrapeError('missing-field', `${problem}${inPage(url)}`, { url });
