// Regular expressions for a value that is part of an element's text.
import { escapeInvisible } from '../../util/literals.js';

export interface PricedPattern {
  readonly pattern: string;
  readonly cost: number;
  /** Whether words tie it to its place, so that it needs no selector. */
  readonly hasLabel: boolean;
}

type Part = [source: string, cost: number];

/** A value is looked for this many times in one text. */
const MAX_POSITIONS = 3;
/** A bound on what `.` repeats keeps the search linear. */
const ANY_TEXT = '.{1,300}?';

const escape = (text: string): string => escapeInvisible(text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'));

/** A pattern for values of the same form as one that is mostly digits: `$1,299.00` and `$5`, but not "Sold out". */
export function formOf(value: string): string | undefined {
  const digits = value.replace(/\D/g, '').length;
  if (digits === 0 || digits < (value.match(/\p{L}/gu)?.length ?? 0) || value.length > 40) return undefined;
  // The last digit of an ISBN may be an X.
  if (digits > 8 && /^\d[\d-]{8,15}[\dX]$/.test(value)) return String.raw`\d[\d-]{6,20}[\dX]`;
  return value
    .split(/(\d(?:[\d.,]*\d)?)/)
    .map((part, index) => (index % 2 === 1 ? String.raw`\d(?:[\d.,]{0,20}\d)?` : escape(part)))
    .join('');
}

function prefixesOf(before: string): Part[] {
  if (before === '') return [['^', 0]];
  const words = before.slice(-60).match(/\S+ ?/g) ?? [];
  const starts = [1, 2, 3].map((count) => words.slice(-count).join(''));
  const lastSign = /[^\p{L}\p{N}\s] ?$/u.exec(before.slice(-3))?.[0];
  const costOf = (start: string): number =>
    (/\d/.test(start.replace(/\d{2}: ?$/, '')) ? 2 : 0) +
    (/\p{L}{2}/u.test(start) ? (/[:：#] ?$/.test(start) ? 0 : 0.4) : 0.9);
  return [
    ...(before.length < 30 ? [[`^${escape(before)}`, costOf(before) + 0.1] satisfies Part] : []),
    ...starts.map((start, index): Part => [
      escape(start),
      costOf(start) + index / 5 + (start.trim().length < 4 ? 0.3 : 0),
    ]),
    ...(lastSign ? [[escape(lastSign), /[([]/.test(lastSign) ? 0.3 : 1.2] satisfies Part] : []),
    ['', 1.5],
  ];
}

function suffixesOf(after: string): Part[] {
  if (after === '') return [['$', 0]];
  const ends = [/^ ?[^\p{L}\p{N}\s] ?/u, /^ ?\S{1,30}/u, /^ ?\S{1,30} \S{1,30}/u].flatMap(
    (each) => each.exec(after)?.[0] ?? [],
  );
  // Other values may hold the same sign, so a constant rest of the text is the safest end.
  return [
    ...(after.length < 50 ? [[`${escape(after)}$`, /\d/.test(after) ? 2 : 0.1] satisfies Part] : []),
    ...ends.map((end): Part => [escape(end), (/\d/.test(end) ? 2 : 0) + (/\p{L}{2}/u.test(end) ? 0.3 : 0.5)]),
  ];
}

/** The patterns that take a value out of a text, by what stands around it and by its form. */
export function patternsFor(value: string, text: string): PricedPattern[] {
  const found: PricedPattern[] = [];
  const form = formOf(value);
  for (
    let at = text.indexOf(value), left = MAX_POSITIONS;
    at >= 0 && left-- > 0;
    at = text.indexOf(value, at + 1)
  ) {
    const before = text.slice(0, at);
    const after = text.slice(at + value.length);
    // The "5" of "15" is no value.
    if (/^[a-z\d]{2}$/i.test(before.slice(-1) + value.charAt(0)) && /\d$/.test(before) === /^\d/.test(value))
      continue;
    const bodies: Part[] = suffixesOf(after).map(([suffix, cost]) => [`(${ANY_TEXT})${suffix}`, cost + 0.2]);
    if (form) bodies.push([`(${form})`, /\p{L}{2}/u.test(value) ? 0.6 : 0]);
    if (!value.includes(' ')) bodies.push([String.raw`(\S+)`, /\d/.test(value) ? 0.4 : 1.2]);
    for (const [prefix, prefixCost] of prefixesOf(before)) {
      const hasLabel = !prefix.startsWith('^') && /\p{L}{2}/u.test(prefix) && /[:：#]/.test(prefix);
      for (const [body, cost] of bodies)
        if (prefix || !body.startsWith(`(${ANY_TEXT}`))
          found.push({ pattern: prefix + body, cost: prefixCost + cost, hasLabel });
    }
  }
  return found.filter(({ pattern }) => new RegExp(pattern).exec(text)?.[1] === value);
}
