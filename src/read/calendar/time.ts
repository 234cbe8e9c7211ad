import { hourOfDay } from './day-periods.js';
import type { Language } from './languages.js';
import { zoneAt, type Zone } from './zones.js';

/** A time of day. `ms` counts from midnight, and is `NaN` for a time that no clock shows. */
export interface Time {
  readonly ms: number;
  readonly zone?: Zone;
}

const MERIDIEM = String.raw`(?<half>[ap])\.? ?m(?!\p{L})\.?`;
const HOUR = String.raw`(?<![\d:.+])(?<h>\d\d?)`;

const FORMS = [
  String.raw`^T(?<h>\d\d)(?<m>\d\d)?(?<s>\d\d)?(?:[.,](?<part>\d+))?(?![\d:])`,
  String.raw`${HOUR}(?:[:.](?<m>\d\d)(?::(?<s>\d\d))?)?(?: ч\.)? ?${MERIDIEM}`,
  String.raw`${HOUR}:(?<m>\d\d)(?::(?<s>\d\d)(?:[.,](?<part>\d+))?)?(?!\d)(?: Uhr)?`,
  String.raw`${HOUR}[時时点點시](?: ?(?<m>\d\d?)[分분](?: ?(?<s>\d\d?)[秒초])?|(?<thirty>半| ?반))?`,
  String.raw`${HOUR} ?h ?(?<m>\d\d)(?!\d)`,
  String.raw`${HOUR}(?:\.(?<m>\d\d))? (?:Uhr|uur|น\.)`,
  String.raw`(?<=(?:kl\.?|klo|ore|pukul) )${HOUR}\.(?<m>\d\d)(?:\.(?<s>\d\d))?(?!\d)`,
];
let patterns: RegExp[] | undefined;

/** The time that is printed with a date: just after it, or else just before it. */
export function timeBeside(before: string, after: string, language: Language): Time | undefined {
  patterns ??= FORMS.map((form) => new RegExp(form, 'giu'));
  const [next] = matchesIn(after, patterns).sort((a, b) => a.index - b.index);
  if (next && /^\D{0,16}$/.test(after.slice(0, next.index))) return timeOf(next, language);
  const [last] = matchesIn(before, patterns).sort((a, b) => endOf(b) - endOf(a));
  return last && /^(?:\D{0,5}[+-][\d:]{1,5})?\D{0,20}$/.test(before.slice(endOf(last)))
    ? timeOf(last, language)
    : undefined;
}

const matchesIn = (text: string, forms: RegExp[]): RegExpExecArray[] =>
  /\d/.test(text) ? forms.flatMap((form) => [...text.matchAll(form)]) : [];

const endOf = (match: RegExpExecArray): number => match.index + match[0].length;

function timeOf(match: RegExpExecArray, language: Language): Time {
  const {
    h,
    thirty,
    m = thirty ? '30' : '0',
    s,
    part = '',
    half,
  } = match.groups as Partial<Record<string, string>>;
  const written = Number(h);
  const rest = match.input.slice(endOf(match));
  const hour =
    half && written <= 12
      ? (written % 12) + (/p/i.test(half) ? 12 : 0)
      : hourOfDay(written, match.input.slice(0, match.index), rest, language);
  const seconds = hour * 3600 + Number(m) * 60 + Math.min(Number(s ?? 0), 59);
  const exists = Number(m) < 60 && Number(s ?? 0) <= 60 && (seconds <= 86_400 || written === 12);
  // In "10:00-12:00" the second time is no offset.
  const isSpan = s === undefined && !match.input.startsWith('T') && /^ ?-\d\d?(?!\d)/.test(rest);
  return {
    ms: exists ? seconds * 1000 + Number(part.padEnd(3, '0').slice(0, 3)) : NaN,
    zone: isSpan ? undefined : zoneAt(rest),
  };
}
