import { plainDigits } from '../../util/plain-digits.js';
import { knownLocale, perLocale } from '../locale.js';
import { AMBIGUOUS_SYMBOLS, UNIQUE_SYMBOLS, SHARED_SYMBOLS } from './currency-table.js';

/** What a sign, a code or a word says about the currency. */
export interface CurrencySymbol {
  /** The currencies that it can stand for. */
  readonly codes: readonly string[];
  /** The one that it stands for in the given locale. */
  readonly local?: string;
  /** Whether it may well be an ordinary word. */
  readonly ambiguous?: boolean;
}

/** A symbol as it stands in a text. */
export interface FoundSymbol extends CurrencySymbol {
  readonly text: string;
  readonly start: number;
  readonly end: number;
}

/** Amounts that between them take every plural form. */
const PLURALS = [0, 1, 2, 5, 11, 1.5];
const longestSymbol = (locale?: string): number => (locale === undefined ? 18 : 40);
let common: Map<string, CurrencySymbol> | undefined;

function commonSymbols(): Map<string, CurrencySymbol> {
  const symbols = new Map<string, CurrencySymbol>();
  const ambiguous = new Set(AMBIGUOUS_SYMBOLS.split(' '));
  const add = (texts: string, codes: string[]): void => {
    for (const text of texts.split('|')) {
      symbols.set(text, { codes, ambiguous: ambiguous.has(text) });
      if (!ambiguous.has(text)) symbols.set(text.toLowerCase(), { codes });
    }
  };
  for (const code of Intl.supportedValuesOf('currency'))
    symbols.set(code, { codes: [code], ambiguous: true });
  for (const [code, texts] of Object.entries(UNIQUE_SYMBOLS)) add(`${code}|${texts}`, [code]);
  for (const [texts, list] of Object.entries(SHARED_SYMBOLS)) {
    const codes = list.split(' ').filter(Boolean);
    for (const code of codes) add(code, [code]);
    add(texts, codes);
  }
  return symbols;
}

/** The symbols and names that a locale prints, such as `$` for CAD and `US$` for USD in Canada. */
const localSymbols = perLocale((tag) => {
  const symbols = new Map<string, CurrencySymbol>();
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
    const names =
      symbolOf(code)?.ambiguous && !(code in UNIQUE_SYMBOLS) ? [] : printed(code, 'name', PLURALS);
    for (const text of new Set([...names, ...printed(code, 'symbol', [1])])) {
      const { codes = [], ambiguous = /^\p{Script=Latin}$/u.test(text) } = symbolOf(text) ?? {};
      if (text !== code) symbols.set(text, { codes: [...new Set([code, ...codes])], local: code, ambiguous });
    }
  }
  return symbols;
});

/** What a whole text such as `zł`, `kr.` or `USD` stands for. */
export function symbolOf(text: string, locale?: string): CurrencySymbol | undefined {
  common ??= commonSymbols();
  const key = text.endsWith('.') ? text.slice(0, -1) : text;
  const local = locale === undefined ? undefined : localSymbols(locale).get(key);
  const symbol = local ?? common.get(key);
  if (symbol) return symbol;
  const lower = common.get(key.toLowerCase());
  return lower?.ambiguous ? undefined : lower;
}

// Scripts that are written without spaces have no word boundaries to respect.
const LETTER = /(?![\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{sc=Thai}ー])[\p{L}\p{M}]/u;
const splitsWord = (text: string, index: number): boolean =>
  LETTER.test(text.charAt(index - 1)) && LETTER.test(text.charAt(index));

/** The longest symbol that ends at `index`, or a space or a colon before it, and starts at `floor` or later. */
export function symbolBefore(
  text: string,
  index: number,
  floor: number,
  locale?: string,
): FoundSymbol | undefined {
  let end = index;
  if (text[end - 1] === ' ') end--;
  if (text[end - 1] === ':') end--;
  for (let start = Math.max(floor, end - longestSymbol(locale)); start < end; start++) {
    const found = splitsWord(text, start) ? undefined : symbolAt(text, start, end, locale);
    if (found) return found;
  }
  return undefined;
}

/** The longest symbol that starts at `index`, or a space after it. */
export function symbolAfter(text: string, index: number, locale?: string): FoundSymbol | undefined {
  const start = text[index] === ' ' ? index + 1 : index;
  const reach = /^\D*/.exec(text.slice(start, start + longestSymbol(locale)))?.[0].length ?? 0;
  for (let end = start + reach; end > start; end--) {
    const found = splitsWord(text, end) ? undefined : symbolAt(text, start, end, locale);
    // A full stop after a sign or a code ends the sentence.
    if (found && !/(?:\p{Sc}|[A-Z]{3})\.$/u.test(found.text)) return found;
  }
  return undefined;
}

function symbolAt(text: string, start: number, end: number, locale?: string): FoundSymbol | undefined {
  const written = text.slice(start, end);
  const symbol = symbolOf(written, locale);
  return symbol && { ...symbol, text: written, start, end };
}
