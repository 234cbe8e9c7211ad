import { plainDigits } from '../../util/plain-digits.js';
import { knownLocale, perLocale } from '../locale.js';
import { DOUBTFUL_MARKS, OWN_MARKS, SHARED_MARKS } from './currency-table.js';

/** What a sign, a code or a word says about the currency. */
export interface Mark {
  /** The currencies that it can stand for. */
  readonly codes: readonly string[];
  /** The one that it stands for in the given locale. */
  readonly local?: string;
  /** Whether it may well be an ordinary word. */
  readonly doubtful?: boolean;
}

/** A mark as it stands in a text. */
export interface FoundMark extends Mark {
  readonly text: string;
  readonly start: number;
  readonly end: number;
}

/** Amounts that between them take every plural form. */
const PLURALS = [0, 1, 2, 5, 11, 1.5];
const longestMark = (locale?: string): number => (locale === undefined ? 18 : 40);
let common: Map<string, Mark> | undefined;

function commonMarks(): Map<string, Mark> {
  const marks = new Map<string, Mark>();
  const doubtful = new Set(DOUBTFUL_MARKS.split(' '));
  const add = (texts: string, codes: string[]): void => {
    for (const text of texts.split('|')) {
      marks.set(text, { codes, doubtful: doubtful.has(text) });
      if (!doubtful.has(text)) marks.set(text.toLowerCase(), { codes });
    }
  };
  for (const code of Intl.supportedValuesOf('currency')) marks.set(code, { codes: [code], doubtful: true });
  for (const [code, texts] of Object.entries(OWN_MARKS)) add(`${code}|${texts}`, [code]);
  for (const [texts, list] of Object.entries(SHARED_MARKS)) {
    const codes = list.split(' ').filter(Boolean);
    for (const code of codes) add(code, [code]);
    add(texts, codes);
  }
  return marks;
}

/** The symbols and names that a locale prints, such as `$` for CAD and `US$` for USD in Canada. */
const localMarks = perLocale((tag) => {
  const marks = new Map<string, Mark>();
  const printed = (currency: string, currencyDisplay: 'symbol' | 'name', amounts: number[]): string[] => {
    const format = new Intl.NumberFormat(knownLocale(tag) ?? 'en', {
      style: 'currency',
      currency,
      currencyDisplay,
    });
    const parts = amounts.flatMap((amount) => format.formatToParts(amount));
    return parts.flatMap(({ type, value }) =>
      type === 'currency' ? plainDigits(value).replace(/\.$/, '') : [],
    );
  };
  for (const code of Intl.supportedValuesOf('currency')) {
    const names = markOf(code)?.doubtful && !(code in OWN_MARKS) ? [] : printed(code, 'name', PLURALS);
    for (const text of new Set([...names, ...printed(code, 'symbol', [1])])) {
      const { codes = [], doubtful = /^\p{Script=Latin}$/u.test(text) } = markOf(text) ?? {};
      if (text !== code) marks.set(text, { codes: [...new Set([code, ...codes])], local: code, doubtful });
    }
  }
  return marks;
});

/** What a whole text such as `zł`, `kr.` or `USD` stands for. */
export function markOf(text: string, locale?: string): Mark | undefined {
  common ??= commonMarks();
  const key = text.endsWith('.') ? text.slice(0, -1) : text;
  const local = locale === undefined ? undefined : localMarks(locale).get(key);
  const mark = local ?? common.get(key);
  if (mark) return mark;
  const lower = common.get(key.toLowerCase());
  return lower?.doubtful ? undefined : lower;
}

// Scripts that are written without spaces have no word boundaries to respect.
const LETTER = /(?![\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{sc=Thai}ー])[\p{L}\p{M}]/u;
const splitsWord = (text: string, index: number): boolean =>
  LETTER.test(text.charAt(index - 1)) && LETTER.test(text.charAt(index));

/** The longest mark that ends at `index`, or a space or a colon before it, and starts at `floor` or later. */
export function markBefore(
  text: string,
  index: number,
  floor: number,
  locale?: string,
): FoundMark | undefined {
  let end = index;
  if (text[end - 1] === ' ') end--;
  if (text[end - 1] === ':') end--;
  for (let start = Math.max(floor, end - longestMark(locale)); start < end; start++) {
    const found = splitsWord(text, start) ? undefined : markAt(text, start, end, locale);
    if (found) return found;
  }
  return undefined;
}

/** The longest mark that starts at `index`, or a space after it. */
export function markAfter(text: string, index: number, locale?: string): FoundMark | undefined {
  const start = text[index] === ' ' ? index + 1 : index;
  const reach = /^\D*/.exec(text.slice(start, start + longestMark(locale)))?.[0].length ?? 0;
  for (let end = start + reach; end > start; end--) {
    const found = splitsWord(text, end) ? undefined : markAt(text, start, end, locale);
    // A full stop after a sign or a code ends the sentence.
    if (found && !/(?:\p{Sc}|[A-Z]{3})\.$/u.test(found.text)) return found;
  }
  return undefined;
}

function markAt(text: string, start: number, end: number, locale?: string): FoundMark | undefined {
  const written = text.slice(start, end);
  const mark = markOf(written, locale);
  return mark && { ...mark, text: written, start, end };
}
