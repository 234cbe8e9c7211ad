import { quote, ScrapeError } from '../errors/scrape-error.js';
import { checkOptions, type Rules } from '../options/check.js';
import { rule } from '../options/rules.js';
import { plainDigits } from '../util/plain-digits.js';
import { findDay } from './calendar/day.js';
import { timeBeside } from './calendar/time.js';
import { instantOf, isTimeZone } from './calendar/zones.js';
import { isLocale, knownLocale } from './locale.js';

/** How to read a date that does not say everything itself. */
export interface DateOptions {
  /** The language of month names and the order of `03/04/2025`, such as `'en-GB'`. Default: any common language. */
  locale?: string;
  /** The IANA zone of a date that names none, such as `'Europe/Berlin'`. Default: UTC. */
  timeZone?: string;
}

export const dateRules: Rules<DateOptions> = {
  locale: isLocale,
  timeZone: rule('an IANA time zone such as "Europe/Berlin"', isTimeZone),
};

/**
 * The first date in a text, with the time beside it. Neither the clock nor the machine's zone is consulted, so
 * "yesterday" and a date with no year give `undefined`, as does 31 February.
 * Throws `invalid-value` when only a `locale` could tell the day from the month.
 */
export function readDate(text: string, options: DateOptions = {}): Date | undefined {
  checkOptions('readDate', options, dateRules);
  const { written, dates } = datesIn(text, options);
  if (dates.length < 2) return dates[0]?.date;
  const spell = new Intl.DateTimeFormat('en-GB', { dateStyle: 'long', timeZone: 'UTC' });
  throw new ScrapeError(
    'invalid-value',
    `${quote(written)} could be ${dates.map(({ midnight }) => spell.format(midnight)).join(' or ')}; ` +
      `set the "locale" option, such as "en-GB" for the first or "en-US" for the second`,
  );
}

/** Like {@link readDate}, for readers to which a date is optional: an ambiguous one is absent. */
export function unambiguousDate(text: string | undefined, options: DateOptions = {}): Date | undefined {
  const { dates } = datesIn(text ?? '', options);
  return dates.length === 1 ? dates[0]?.date : undefined;
}

function datesIn(
  text: string,
  { locale, timeZone }: DateOptions,
): { written: string; dates: { midnight: number; date: Date }[] } {
  const day = findDay(plainDigits(text.normalize('NFKC')), locale && knownLocale(locale));
  if (!day) return { written: '', dates: [] };
  const { ms, zone = timeZone ?? 0 } = timeBeside(day.before, day.after) ?? { ms: 0 };
  const candidates = Number.isNaN(ms) ? [] : day.candidates;
  return {
    written: day.written,
    dates: candidates.map((midnight) => ({ midnight, date: new Date(instantOf(midnight + ms, zone)) })),
  };
}
