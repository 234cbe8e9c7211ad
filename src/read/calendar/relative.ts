// "3 days ago", "in 2 hours" and "yesterday", in the words of Intl.RelativeTimeFormat.
import { perLocale } from '../locale.js';
import { languagesFor, type Language } from './languages.js';

const UNITS = ['second', 'minute', 'hour', 'day', 'week', 'month', 'year'] as const;
type Unit = (typeof UNITS)[number];

/** A distance from now. The amount is negative in the past. */
export interface Offset {
  readonly amount: number;
  readonly unit: Unit;
}

/** A phrase in a text, and the distances that it adds up. */
export interface RelativeDate {
  readonly offsets: Offset[];
  readonly before: string;
  readonly after: string;
}

/** A wording has `#` for its number, and an amount of 1 or -1. Or it has no number, and says the amount itself. */
type Wordings = Map<string, Offset>;

// One of each plural form of any language.
const SAMPLES = [1, 2, 3, 5, 11, 21, 100];
const MAX_WORDS = 16;

// Words, numbers, and each character of a script that has no spaces.
const TOKEN = /\d+(?:[.,:]\d+)*|[\p{sc=Han}\p{sc=Hiragana}\p{sc=Thai}\p{sc=Hangul}]|[\p{L}\p{M}]+/gu;
const ONE = /^(?:an?|one|eine[mr]|une?|una|uma?|een|en|ett?)$/;

/** Without spaces, dots and plurals, so that "3 mins. ago" and "3min ago" are the same. */
const keyOf = (tokens: string[]): string =>
  tokens
    .map((token) =>
      /^\d+$/.test(token) ? '#' : token.replace(/(?<=^(?:sec|min|hr|wk|mo|yr|day|hour))s$/, ''),
    )
    .join('');

const tokensOf = (text: string): RegExpExecArray[] => [...text.toLowerCase().matchAll(TOKEN)];

const wordingsIn = perLocale((locale) => {
  const wordings: Wordings = new Map();
  const add = (phrase: string, amount: number, unit: Unit): void => {
    const key = keyOf(tokensOf(phrase.normalize('NFKC')).map(([token]) => token));
    // Some short forms, such as "-3 d", are only a sign and a unit.
    if (/^\p{Cf}?[-+−]/u.test(phrase) || wordings.has(key)) return;
    wordings.set(key, { amount: key.includes('#') ? Math.sign(amount) : amount, unit });
  };
  for (const style of ['long', 'short', 'narrow'] as const) {
    const format = new Intl.RelativeTimeFormat(`${locale}-u-nu-latn`, { style });
    for (const unit of UNITS)
      for (const count of SAMPLES)
        for (const amount of [-count, count]) add(format.format(amount, unit), amount, unit);
  }
  const words = new Intl.RelativeTimeFormat(`${locale}-u-nu-latn`, { numeric: 'auto' });
  // Hindi has one word for yesterday and tomorrow.
  for (const days of [0, -1, 1, -2, 2])
    if (days === 0 || words.format(days, 'day') !== words.format(-days, 'day'))
      add(words.format(days, 'day'), days, 'day');
  if (locale === 'en') add('just now', 0, 'second');
  return wordings;
});

/** The first relative date in a text. */
export function findRelativeDate(text: string, { locale, tag }: Language): RelativeDate | undefined {
  const languages = [tag ?? 'en', 'en', ...(locale ? [] : languagesFor(text))].map(wordingsIn);
  const tokens = tokensOf(text);
  for (const [start, { index }] of tokens.entries()) {
    for (let end = Math.min(start + MAX_WORDS, tokens.length); end > start; end--) {
      const phrase = tokens.slice(start, end).map(([token]) => token);
      // A bare word of another language, such as "hier" or "dnes", counts only alone or with a time.
      const isAlone =
        /\d:\d/.test(text) ||
        !tokens.some(([token], at) => (at < start || at >= end) && token.length > 2 && /^\D/.test(token));
      const offsets = offsetsOf(
        phrase,
        isAlone || /\d/.test(phrase.join('')) || phrase.length > 1 ? languages : languages.slice(0, 2),
      );
      const last = tokens[end - 1];
      if (offsets && last)
        return { offsets, before: text.slice(0, index), after: text.slice(last.index + last[0].length) };
    }
  }
  return undefined;
}

function offsetsOf(phrase: string[], languages: Wordings[]): Offset[] | undefined {
  const single = offsetOf(phrase, languages);
  if (single) return [single];
  // "1 hour and 30 minutes ago" is "1 hour ago" and "30 minutes ago".
  const [first, second, third] = phrase.flatMap((token, at) => (/^\d+$/.test(token) ? at : []));
  if (first === undefined || second === undefined || third !== undefined || second - first > 3)
    return undefined;
  const later = offsetOf(phrase.toSpliced(first, second - first), languages);
  const earlier = later && offsetOf([...phrase.slice(0, first + 2), ...phrase.slice(second + 2)], languages);
  return later && earlier && [earlier, later];
}

function offsetOf(phrase: string[], languages: Wordings[]): Offset | undefined {
  for (const tokens of [phrase, phrase.map((token) => token.replace(ONE, '1'))]) {
    const key = keyOf(tokens);
    const offset = languages.find((wordings) => wordings.has(key))?.get(key);
    const count = Number(tokens.find((token) => /^\d+$/.test(token)) ?? 1);
    if (offset) return { ...offset, amount: offset.amount * count };
  }
  return undefined;
}

const SECONDS: Partial<Record<Unit, number>> = {
  second: 1,
  minute: 60,
  hour: 3600,
  day: 86_400,
  week: 604_800,
};

/** A time moved by an offset. A month before 31 March is the last day of February. */
export function shifted(ms: number, { amount, unit }: Offset): number {
  const seconds = SECONDS[unit];
  if (seconds) return ms + amount * seconds * 1000;
  const date = new Date(ms);
  const day = date.getUTCDate();
  date.setUTCMonth(date.getUTCMonth() + amount * (unit === 'year' ? 12 : 1));
  return date.getUTCDate() === day ? date.getTime() : date.setUTCDate(0);
}
