import { perLocale } from '../locale.js';
import type { Language } from './languages.js';

const BUDDHIST_OFFSET = 543;

const calendarOf = perLocale((tag) => new Intl.DateTimeFormat(tag).resolvedOptions().calendar);

/**
 * A written year in the Gregorian calendar, or nothing if it may be of a calendar that we do not convert.
 * `monthName` is the Gregorian month that stands with it, if that is a word.
 */
export function gregorianYear(written: string, { tag }: Language, monthName?: string): number | undefined {
  const year = Number(written);
  const calendar = tag === undefined ? 'gregory' : calendarOf(tag);
  const isBuddhist = calendar === 'buddhist' || /[\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}]/u.test(monthName ?? '');
  if (written.length <= 2) {
    // 67 is 2567, which is 2024. A small number could be of either calendar.
    if (isBuddhist) return year >= 40 ? 2500 + year - BUDDHIST_OFFSET : undefined;
    // Two digits run from 1969 to 2068, as in POSIX.
    return calendar === 'gregory' || monthName ? year + (year < 69 ? 2000 : 1900) : undefined;
  }
  if (year >= 2400 && year < 2700) return isBuddhist ? year - BUDDHIST_OFFSET : undefined;
  if (monthName && !/\p{sc=Arabic}/u.test(monthName)) return year;
  // The present years of the Persian and Islamic calendars, and of that of Nepal.
  const isOther = (year >= 1300 && year < 1500) || (year >= 2050 && /^ne\b/.test(tag ?? ''));
  return isOther ? undefined : year;
}
