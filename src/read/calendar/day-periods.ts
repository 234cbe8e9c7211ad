// The words that put a time of the 12-hour clock in the morning or the evening: 下午, `вечера`, `du soir`, `ÖS`.
import { perLocale } from '../locale.js';
import { languagesFor, type Language } from './languages.js';

/** For each word, the hours of the day that it is said of. */
type Periods = Map<string, number[]>;

const EVENING = [18, 19, 20, 21, 22, 23];
const NIGHT = [21, 22, 23, 0, 1, 2, 3];
// Printed widely, but not by Intl.
const ALSO: Periods = new Map([
  ...['晚', '晚间', '晚間', '傍晚', '晩', '夕'].map((word) => [word, EVENING] as const),
  ...['深夜', '夜间', '夜間', '夜里', '夜晚', '午夜', '半夜'].map((word) => [word, NIGHT] as const),
  ['早', [6, 7, 8, 9]],
]);

const MAX_LENGTH = 20;

const fold = (text: string): string =>
  text.normalize('NFKC').toLowerCase().replaceAll('’', "'").replaceAll('.', '');

const periodsIn = perLocale((locale) => {
  const periods: Periods = new Map();
  for (const dayPeriod of [undefined, 'short', 'long'] as const) {
    const format = new Intl.DateTimeFormat(locale, {
      hour: 'numeric',
      hourCycle: 'h12',
      dayPeriod,
      timeZone: 'UTC',
    });
    for (let hour = 0; hour < 24; hour++) {
      const word = fold(
        format.formatToParts(hour * 3_600_000).find(({ type }) => type === 'dayPeriod')?.value ?? '',
      );
      periods.set(word, [...(periods.get(word) ?? []), hour]);
    }
  }
  return periods;
});

function hoursOf(word: string, { tag, locale }: Language): number[] | undefined {
  // Short words in Latin letters mean other things in other languages, as `du` and `em` do.
  const isDistinct = !locale && (word.length > 5 || /[^\p{sc=Latin}\P{L}]/u.test(word));
  for (const each of [tag ?? 'en', 'en', ...(isDistinct ? languagesFor(word) : [])]) {
    const hours = periodsIn(each).get(word);
    if (hours) return hours;
  }
  return ALSO.get(word);
}

/** An hour on the 24-hour clock, by the words just before or after its time. */
export function hourOfDay(hour: number, before: string, after: string, language: Language): number {
  if (hour > 12 || hour === 0) return hour;
  const words = [...leadingWords(fold(after).trimStart()), ...trailingWords(fold(before).trimEnd())];
  for (const word of words) {
    const hours = hoursOf(word, language);
    if (!hours) continue;
    const distance = (own: number): number => Math.min(...hours.map((each) => Math.abs(each - own)));
    // Twelve in the evening ends the day.
    const choices = hour === 12 ? [0, 12, 24] : [hour, hour + 12];
    return choices.sort((a, b) => distance(a) - distance(b))[0] ?? hour;
  }
  return hour;
}

// These scripts have no spaces between words.
const BOUNDARY = /(?<![\p{L}\p{M}])|(?![\p{L}\p{M}])|(?=[\p{sc=Han}\p{sc=Thai}\p{sc=Hangul}])/gu;

const boundariesIn = (text: string): number[] => Array.from(text.matchAll(BOUNDARY), ({ index }) => index);

const isWords = (text: string): boolean => /^\p{L}[\p{L}\p{M} '-]*$/u.test(text);

/** The ways in which a text starts with whole words, the longest first. */
const leadingWords = (text: string): string[] =>
  boundariesIn(text)
    .filter((end) => end <= MAX_LENGTH)
    .map((end) => text.slice(0, end))
    .filter(isWords)
    .reverse();

const trailingWords = (text: string): string[] =>
  boundariesIn(text)
    .filter((start) => text.length - start <= MAX_LENGTH)
    .map((start) => text.slice(start))
    .filter(isWords);
