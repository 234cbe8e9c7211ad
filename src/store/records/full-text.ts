import { valueAt } from '../../util/json/path.js';

/** Scripts that put no spaces between words. Each character is indexed alone, and searched for as a phrase. */
const UNSPACED =
  /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}ー]/gu;

const MAX_WORDS = 1000;

/** SQLite removes accents only from Latin letters. In Indic scripts, Thai and kana, and in й, a mark makes another letter. */
const ACCENTS =
  /(?<=[\p{sc=Greek}\p{sc=Hebrew}\p{sc=Arabic}])\p{Mn}+|(?<=[аеиоуыэюяі])[\u0300\u0301]|(?<=е)\u0308/giu;

/** Letters whose accent Unicode cannot separate. */
const PLAIN_LETTERS: Record<string, string> = { ł: 'l', ø: 'o', đ: 'd', ħ: 'h', ı: 'i' };

const withoutAccents = (text: string): string =>
  text
    .normalize('NFKD')
    .replace(ACCENTS, '')
    .normalize('NFC')
    .replace(/[łŁøØđĐħĦı]/g, (letter) => PLAIN_LETTERS[letter.toLowerCase()] ?? letter);

// A variation selector is a mark, and would glue an emoji's tail to the next word.
const spaced = (text: string): string =>
  withoutAccents(text)
    .replace(/\0|\p{Variation_Selector}/gu, ' ')
    .replace(UNSPACED, ' $& ');

function textsIn(value: unknown): string[] {
  if (typeof value === 'string' || typeof value === 'number') return [String(value)];
  return typeof value === 'object' && value !== null ? Object.values(value).flatMap(textsIn) : [];
}

/** What the index holds for a record: all the text in these fields of its JSON. */
export function wordsOf(item: unknown, fields: readonly string[]): string {
  return spaced(fields.flatMap((field) => textsIn(valueAt(item, field.split('.')))).join('\n'));
}

/** A search as an FTS5 query in which nothing is syntax. Every word must occur; the last may be unfinished. */
export function toMatch(search: string): string {
  const words = search.split(/\s+/).filter((word) => /[\p{L}\p{N}]/u.test(word));
  const phrases = words.slice(0, MAX_WORDS).map((word) => `"${spaced(word).replaceAll('"', ' ')}"`);
  return phrases.length > 0 ? `${phrases.join(' ')}*` : '""';
}
