/** A run of digits and separators, and where it stands in its text. */
export interface Numeral {
  readonly digits: string;
  readonly start: number;
  readonly end: number;
}

/** What is known of how a numeral was written. */
export interface Notation {
  /** The decimal separator, where the reader was told it. */
  readonly decimal?: string;
  /** The separator that is decimal when it stands alone before three digits. Default: neither is. */
  readonly likelyDecimal?: string;
}

/** No price or count is longer, and longer runs are identifiers or noise. */
const MAX_NUMERAL = 60;

const SPACED = String.raw`[1-9]\d{0,2}(?: \d{3}(?!\d)){1,9}(?:[.,٫]\d+)?`;
// The dot of "Rs.500" or "S/.25" ends the symbol, and does not start a fraction.
const BARE_FRACTION = String.raw`(?<![\p{L}\p{M}\d/)]|\.\.)[.,]\d+(?![.,]?\d)`;
const NUMERAL = new RegExp(String.raw`${SPACED}|\d[\d.,'٫]*|${BARE_FRACTION}`, 'gu');

/** The numerals of a text that has been through `plainDigits`. */
export function* numeralsIn(text: string): Generator<Numeral> {
  for (const { 0: run, index } of text.matchAll(NUMERAL)) {
    if (run.length > MAX_NUMERAL) continue;
    const [digits = ''] = run.split(/\D(?:\D|$)/, 1);
    yield { digits, start: index, end: index + digits.length };
  }
}

/** A numeral as an exact decimal, or `undefined` if its groups are those of a date or a version. */
export function toDecimal(digits: string, notation: Notation = {}): string | undefined {
  const groups = digits.split(/\D/);
  const fraction = endsInFraction(groups, digits.match(/\D/g) ?? [], notation) ? groups.pop() : undefined;
  const [first = '', ...rest] = groups;
  // India groups by two above the thousands.
  const isGrouped = rest.every(({ length }, i) => length === 3 || (length === 2 && i < rest.length - 1));
  if (!isGrouped) return undefined;
  const whole = (first + rest.join('')).replace(/^0+/, '') || '0';
  return fraction === undefined ? whole : `${whole}.${fraction}`;
}

function endsInFraction(groups: string[], separators: string[], notation: Notation): boolean {
  const last = separators.at(-1);
  if (last === undefined || last === ' ') return false;
  if (last === '٫' || groups.at(-1)?.length !== 3) return true;
  if (last === "'" || separators.indexOf(last) < separators.length - 1) return false;
  if (separators.length > 1 || /^0*$/.test(groups[0] ?? '')) return true;
  if (notation.decimal !== undefined) return last === notation.decimal;
  return last === notation.likelyDecimal || (last === '.' && (groups[0] ?? '').length > 3);
}

const MAGNITUDES: [power: number, words: string][] = [
  [3, '[kK]| ?(?:[Tt]housand|Tsd\\.?|тыс\\.?|tys\\.?|tis\\.|mil|bin|rb|ribu|nghìn|ألف|هزار)'],
  [5, ' ?(?:[Ll]akhs?|[Ll]acs?)'],
  [
    6,
    'M| ?(?:[Mm]illions?|Millionen|[Mm]ill[oó]n(?:es)?|milh(?:ão|ões)|milion[ei]|miljoen|Mio\\.?|ml?n\\.?|млн\\.?|juta|jt|triệu|مليون|میلیون)',
  ],
  [7, ' ?(?:[Cc]rores?|Cr)'],
  [9, 'B| ?(?:[Bb]illions?|bn|[Mm]illiard(?:s|en?)?|Mrd\\.?|mld\\.?|млрд\\.?|tỷ)'],
  [12, ' ?[Tt]rillions?'],
];
const WORD_POWERS = MAGNITUDES.map(
  ([power, words]) => [power, new RegExp(`(?:${words})(?![\\p{L}\\d])`, 'uy')] as const,
);
const MYRIADS: Record<string, number> = { 千: 3, 천: 3, 万: 4, 萬: 4, 만: 4, 億: 8, 亿: 8, 억: 8 };
const MYRIAD = / ?([千천万萬만億亿억])(?: ?(\d[\d,]{0,4})(?![\d.]))?/y;

/** An amount times the word that follows it, as in `1.2k`, `3 million` or `3万5000`, and where that word ends. */
export function withMagnitude(amount: string, text: string, end: number): { amount: string; end: number } {
  for (const [power, words] of WORD_POWERS) {
    words.lastIndex = end;
    if (words.test(text)) return { amount: shift(amount, power), end: words.lastIndex };
  }
  let total = 0n;
  let part = amount;
  for (let above = Infinity; ;) {
    MYRIAD.lastIndex = end;
    const [, sign = '', next = '0'] = MYRIAD.exec(text) ?? [];
    const power = MYRIADS[sign] ?? Infinity;
    if (power >= above) return { amount: total ? String(total + BigInt(part)) : part, end };
    total += BigInt(shift(part, power).replace(/\..*/, ''));
    part = next.replaceAll(',', '');
    end = MYRIAD.lastIndex;
    above = power;
  }
}

/** Moves the decimal point to the right. */
function shift(amount: string, places: number): string {
  const [whole = '', fraction = ''] = amount.split('.');
  const rest = fraction.slice(places);
  return String(BigInt(whole + fraction.slice(0, places).padEnd(places, '0'))) + (rest && `.${rest}`);
}

/** Whether a minus sign ends at `index`. A hyphen after a word or a number is none. */
export const hasMinusBefore = (text: string, index: number): boolean =>
  /(?:^|[^\p{L}\d\s%-]|[^\d\s] )[-–]$/u.test(text.slice(Math.max(0, index - 3), index));

/** Accounts put a loss in brackets after its currency, as in `$(1,250.00)`. Brackets around both are as often an aside. */
export const withMinusForBrackets = (text: string): string =>
  text.replace(
    /(\p{Sc}|\b(?:USD|EUR|GBP|CHF|CAD|AUD|INR|JPY)) ?\( ?(\d[\d.,' ]{0,30}(?:[kKMB]|bn)?)\)/gu,
    (all, symbol: string, amount: string, at: number) =>
      // In "12 € (3)", the symbol is that of the amount before it.
      /\d ?$/.test(text.slice(Math.max(0, at - 2), at))
        ? all
        : `${symbol}${symbol.length > 1 ? ' ' : ''}-${amount}`,
  );
