import { perLocale } from '../locale.js';

// Where two languages spell different months alike, the earlier one wins.
const COMMON = 'de de-AT fr es pt it nl sv da nb fi pl cs sk ro hu tr id ca el ru uk bg ar he hi'.split(' ');

// Printed widely, but not by Intl.
const ALSO: Partial<Record<string, Record<string, number>>> = {
  en: { sept: 9 },
  de: { mrz: 3, maerz: 3 },
  es: { setiembre: 9 },
};

/** The month, from 1, that a word names: in the locale or English, or with no locale in any common language. */
export function monthOf(word: string, locale: string | undefined): number | undefined {
  const name = fold(word);
  for (const each of locale ? [locale, 'en'] : ['en', ...COMMON]) {
    const month = namesIn(each).get(name);
    if (month) return month;
  }
  return undefined;
}

// Case, accents, the marks of abbreviation and the Hebrew "in" make no difference.
const fold = (word: string): string =>
  word
    .toLowerCase()
    .normalize('NFKD')
    .replace(/[\u0300-\u036f]|[.॰׳]|^ב/g, '')
    .replaceAll('ı', 'i');

const namesIn = perLocale((locale) => {
  const names = new Map(Object.entries(ALSO[locale.split('-')[0] ?? ''] ?? {}));
  for (const month of ['long', 'short'] as const) {
    // Many languages inflect a month that follows a day.
    for (const day of ['numeric', undefined] as const) {
      const format = new Intl.DateTimeFormat(locale, { month, day, calendar: 'gregory', timeZone: 'UTC' });
      for (let index = 0; index < 12; index++) {
        const part = format.formatToParts(Date.UTC(2001, index, 15)).find(({ type }) => type === 'month');
        names.set(fold(part?.value ?? '').replace(/^d(?:e |’)/, ''), index + 1);
      }
    }
  }
  for (const [name, month] of [...names]) {
    const stem = name.slice(0, 3);
    const isClear = [...names].every(([other, its]) => its === month || !other.startsWith(stem));
    if (isClear) names.set(stem, month);
  }
  return names;
});
