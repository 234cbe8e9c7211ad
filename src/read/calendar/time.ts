import { zoneAt, type Zone } from './zones.js';

/** A time of day. `ms` counts from midnight, and is `NaN` for a time that no clock shows. */
export interface Time {
  readonly ms: number;
  readonly zone?: Zone;
}

const MERIDIEM = String.raw`(?<half>[ap])\.? ?m(?!\p{L})\.?`;
const CJK_MERIDIEM = String.raw`(?:(?<half>午前|午後|上午|下午|晚上|오전|오후) ?)?`;
const AFTERNOON = /p|午後|下午|晚上|오후/i;
const HOUR = String.raw`(?<![\d:.+])(?<h>\d\d?)`;

const FORMS = [
  String.raw`^T(?<h>\d\d)(?<m>\d\d)?(?<s>\d\d)?(?:[.,](?<part>\d+))?(?![\d:])`,
  String.raw`${HOUR}(?:[:.](?<m>\d\d)(?::(?<s>\d\d))?)? ?${MERIDIEM}`,
  String.raw`${CJK_MERIDIEM}${HOUR}:(?<m>\d\d)(?::(?<s>\d\d)(?:[.,](?<part>\d+))?)?(?!\d)(?: Uhr)?`,
  String.raw`${CJK_MERIDIEM}${HOUR}[時时点시](?: ?(?<m>\d\d?)[分분](?: ?(?<s>\d\d?)[秒초])?)?`,
  String.raw`${HOUR} ?h ?(?<m>\d\d)(?!\d)`,
  String.raw`${HOUR}(?:\.(?<m>\d\d))? (?:Uhr|uur)`,
  String.raw`(?<=(?:kl\.?|klo|ore|pukul) )${HOUR}\.(?<m>\d\d)(?:\.(?<s>\d\d))?(?!\d)`,
];
let patterns: RegExp[] | undefined;

/** The time that is printed with a date: just after it, or else just before it. */
export function timeBeside(before: string, after: string): Time | undefined {
  patterns ??= FORMS.map((form) => new RegExp(form, 'giu'));
  const [next] = matchesIn(after, patterns).sort((a, b) => a.index - b.index);
  if (next && /^\D{0,16}$/.test(after.slice(0, next.index))) return timeOf(next);
  const [last] = matchesIn(before, patterns).sort((a, b) => endOf(b) - endOf(a));
  return last && /^(?:\D{0,5}[+-][\d:]{1,5})?\D{0,20}$/.test(before.slice(endOf(last)))
    ? timeOf(last)
    : undefined;
}

const matchesIn = (text: string, forms: RegExp[]): RegExpExecArray[] =>
  /\d/.test(text) ? forms.flatMap((form) => [...text.matchAll(form)]) : [];

const endOf = (match: RegExpExecArray): number => match.index + match[0].length;

function timeOf(match: RegExpExecArray): Time {
  const { h, m = '0', s, part = '', half } = match.groups as Partial<Record<string, string>>;
  const written = Number(h);
  const hour = half && written <= 12 ? (written % 12) + (AFTERNOON.test(half) ? 12 : 0) : written;
  const seconds = hour * 3600 + Number(m) * 60 + Math.min(Number(s ?? 0), 59);
  const exists = Number(m) < 60 && Number(s ?? 0) <= 60 && seconds <= 86_400;
  const rest = match.input.slice(endOf(match));
  // In "10:00-12:00" the second time is no offset.
  const isSpan = s === undefined && !match.input.startsWith('T') && /^ ?-\d\d?(?!\d)/.test(rest);
  return {
    ms: exists ? seconds * 1000 + Number(part.padEnd(3, '0').slice(0, 3)) : NaN,
    zone: isSpan ? undefined : zoneAt(rest),
  };
}
