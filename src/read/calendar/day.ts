import { perLocale } from '../locale.js';
import { monthOf } from './months.js';

/** A day in a text. */
export interface Day {
  /** Its midnight as if in UTC: none for a day that no calendar has, two when day and month could be swapped. */
  readonly candidates: number[];
  readonly written: string;
  /** The text on either side, where its time may stand. */
  readonly before: string;
  readonly after: string;
}

type Parts = Partial<Record<'y' | 'm' | 'd' | 'name' | 'a' | 'b' | 'mark' | 'time', string>>;

const YEAR = String.raw`(?<!\d)(?<y>[12]\d{3})(?!\d)`;
const DAY = String.raw`(?<![\d:])(?<d>\d\d?)(?!\d)(?:st|nd|rd|th|er|o|e|°|-?го)?`;
const NAME = String.raw`(?<![\p{L}\p{M}])(?<name>[\p{L}\p{M}]{2,16})[.॰׳]?`;
const GAP = '[ ,./-]{0,3}';

const FORMS = [
  String.raw`${YEAR}(?<mark>[-/]|\. ?)(?<m>\d\d?)\k<mark>(?<d>\d\d?)(?!\d)`,
  String.raw`${DAY}${GAP}(?:of |de |d['’])?${NAME}${GAP}(?:del? )?${YEAR}`,
  // A year of two digits needs more evidence: hyphens, an apostrophe, or a time.
  String.raw`${DAY}[ -]${NAME}(?:-| ['’]| (?=\d\d \d\d?:))(?<y>\d\d)(?![\d:])`,
  String.raw`${NAME}${GAP}(?:the )?${DAY}${GAP}${YEAR}`,
  String.raw`${NAME} ${DAY},?(?<time> \d\d?:\d\d(?::\d\d)?(?: [a-z]{1,4}| [+-]\d{4})?) ${YEAR}`,
  String.raw`${YEAR}${GAP}(?:m\. )?${NAME}${GAP}${DAY}(?!:)`,
  String.raw`(?<![\d/]|\d[.-])(?<a>\d\d?)(?<mark>[-/]|\. ?)(?<b>\d\d?)\k<mark>(?<y>[12]\d{3}|\d\d?)(?!\d|[./]\d)`,
  String.raw`${YEAR} ?[年년] ?(?<m>\d\d?) ?[月월] ?(?<d>\d\d?)(?!\d) ?[日일号]?`,
  String.raw`${DAY} (?:tháng|thg) (?<m>\d\d?),? (?:năm )?${YEAR}`,
  String.raw`(?<!\d)(?<y>(?:19|20)\d\d)(?<m>\d\d)(?<d>\d\d)(?:(?=T\d\d)|(?<=^\d{8})$)`,
];
let patterns: RegExp[] | undefined;

const REACH = 64;

/** The first thing in a text that is written like a day with its month and year. */
export function findDay(text: string, locale: string | undefined): Day | undefined {
  patterns ??= FORMS.map((form) => new RegExp(form, 'giu'));
  let first: { index: number; day: Day } | undefined;
  for (const pattern of patterns) {
    for (const { 0: written, index, groups } of text.matchAll(pattern)) {
      if (first && index >= first.index) break;
      const parts = groups as Parts;
      const candidates = candidatesOf(parts, locale);
      if (!candidates) continue;
      const before = text.slice(Math.max(0, index - REACH), index);
      const after = parts.time ?? text.slice(index + written.length, index + written.length + REACH);
      first = { index, day: { candidates, written, before, after } };
    }
    if (first?.index === 0) break;
  }
  return first?.day;
}

/** Nothing when the parts turn out not to be a date at all. */
function candidatesOf(parts: Parts, locale: string | undefined): number[] | undefined {
  const { y = '', m, d, name, a } = parts;
  if (a !== undefined) return numericCandidates(parts, locale);
  const month = name === undefined ? Number(m) : monthOf(name, locale);
  return month === undefined ? undefined : midnight(y, month, Number(d));
}

function numericCandidates(
  { a = '', b = '', y = '', mark }: Parts,
  locale: string | undefined,
): number[] | undefined {
  // Such as version 1.2.10.
  if (y.length === 2 && mark !== '/' && !locale && (a + b).length < 4) return undefined;
  const order = locale ? orderIn(locale) : mark?.startsWith('.') ? 'dmy' : undefined;
  if (order === 'ymd' && y.length <= 2) return midnight(a.padStart(2, '0'), Number(b), Number(y));
  if (y.length === 1) return undefined;
  const dayFirst = midnight(y, Number(b), Number(a));
  const monthFirst = midnight(y, Number(a), Number(b));
  if (order === 'dmy') return [...dayFirst, ...monthFirst].slice(0, 1);
  if (order === 'mdy') return [...monthFirst, ...dayFirst].slice(0, 1);
  return [...new Set([...dayFirst, ...monthFirst])];
}

const orderIn = perLocale((locale) =>
  new Intl.DateTimeFormat(locale, { calendar: 'gregory' })
    .formatToParts(0)
    .flatMap(({ type }) => (['day', 'month', 'year'].includes(type) ? type.charAt(0) : []))
    .join(''),
);

function midnight(year: string, month: number, day: number): number[] {
  // Two digits run from 1969 to 2068, as in POSIX.
  const century = year.length > 2 ? 0 : Number(year) < 69 ? 2000 : 1900;
  const date = new Date(Date.UTC(century + Number(year), month - 1, day));
  return date.getUTCMonth() === month - 1 && date.getUTCDate() === day ? [date.getTime()] : [];
}
