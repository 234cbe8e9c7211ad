import { detach } from '../detach.js';
import { numberFrom, type BigIntegers } from './exact.js';

/** A value and where it ends, or where reading gave up. */
export type Parsed = { ok: true; value: unknown; end: number } | { ok: false; end: number };

/** How deep arrays and objects may nest. */
const MAX_NESTING = 500;
const FAILED = Symbol('failed');

const GAP = /\s+|\/\/.*|\/\*[^]*?(?:\*\/|$)|<!--[^]*?(?:-->|$)/y;
const NUMBER = /[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?/iy;
const KEY = /[\p{L}\d_$@]+/uy;
const WORD = /(?:[a-z]+(?: 0)?|![01])(?![\w$])/iy;
const WORDS = new Map<string, unknown>([
  ...['true', 'True', '!0'].map((word) => [word, true] as const),
  ...['false', 'False', '!1'].map((word) => [word, false] as const),
  ...['null', 'None', 'undefined', 'void 0', 'NaN'].map((word) => [word, null] as const),
]);
const ESCAPE = /\\(?:u([\da-f]{4})|x([\da-f]{2})|u\{([\da-f]{1,5})\}|([^]))/gi;
const CONTROLS: Partial<Record<string, string>> = { n: '\n', r: '\r', t: '\t', b: '\b', f: '\f', '\n': '' };

// What may follow a quote that really ends a string. Any other is a quote that the site forgot to escape.
const AFTER_KEY = /\s*:/y;
const AFTER_ITEM = /\s*(?:[,\]"{]|\/[/*]|$)/y;
const AFTER_VALUE = /\s*(?:,\s*(?:["'},]|\/[/*]|<!--|[\w$@]+\s*:)|\}|\/[/*]|<!--|$)|\s*"[\w@:-]+"\s*:/y;

/**
 * Reads one JavaScript literal from `start`, in one pass and without running it. With `repair`, it also forgives
 * what templates get wrong in JSON: missing or doubled commas, empty values, bare quotes and a missing last brace.
 */
export function parseLoosely(
  text: string,
  start: number,
  repair: boolean,
  bigIntegers?: BigIntegers,
): Parsed {
  let at = start;

  function take(pattern: RegExp): string | undefined {
    pattern.lastIndex = at;
    const found = pattern.exec(text)?.[0];
    at += found?.length ?? 0;
    return found;
  }

  function peek(): string {
    while (take(GAP));
    return text.charAt(at);
  }

  function string(ending?: RegExp): string | typeof FAILED {
    const quote = text[at];
    const from = ++at;
    for (; at < text.length; at++) {
      if (text[at] === '\\') at++;
      else if (text[at] === quote) {
        if (ending) ending.lastIndex = at + 1;
        if (!repair || !ending || ending.test(text)) return unescape(text.slice(from, at++), repair);
      }
    }
    return FAILED;
  }

  /** Reads the members of an array or an object, up to `closer`. */
  function members(closer: string, readOne: () => boolean): boolean {
    at++;
    for (let whole = false, parted = true; ;) {
      const next = peek();
      if (next === '') return repair && whole && !parted;
      if (next === closer || next === ',') at++;
      else if (!(parted || repair) || !readOne()) return false;
      if (next === closer) return true;
      parted = next === ',';
      // A text that was cut off after a number may have lost digits.
      whole = /["\]}]/.test(text.charAt(at - 1));
    }
  }

  function array(depth: number): unknown {
    const items: unknown[] = [];
    const done = members(']', () => items[items.push(value(depth, AFTER_ITEM)) - 1] !== FAILED);
    return done ? items : FAILED;
  }

  function object(depth: number): unknown {
    const entries: [string, unknown][] = [];
    const done = members('}', () => {
      const key = /["']/.test(peek()) ? string(AFTER_KEY) : take(KEY);
      if (typeof key !== 'string' || peek() !== ':') return false;
      at++;
      const member = repair && /[,}]/.test(peek()) ? null : value(depth, AFTER_VALUE);
      entries.push([key, member]);
      return member !== FAILED;
    });
    return done ? Object.fromEntries(entries) : FAILED;
  }

  function value(depth: number, ending?: RegExp): unknown {
    const first = peek();
    if (first === '"' || first === "'") return string(ending);
    if (first === '[' || first === '{')
      return depth < MAX_NESTING ? (first === '[' ? array : object)(depth + 1) : FAILED;
    const number = take(NUMBER);
    // A barcode or a postcode without quotes keeps its leading zero.
    if (number !== undefined) return /^0\d/.test(number) ? detach(number) : numberFrom(number, bigIntegers);
    const word = take(WORD) ?? '';
    return WORDS.has(word) ? WORDS.get(word) : FAILED;
  }

  const result = value(0);
  return result === FAILED ? { ok: false, end: at } : { ok: true, value: result, end: at };
}

/** `keepStray` keeps a backslash that escapes nothing, as in `C:\data`, where JavaScript would drop it. */
function unescape(raw: string, keepStray: boolean): string {
  return detach(
    raw.replace(ESCAPE, (all, unit?: string, byte?: string, point?: string, sign?: string) => {
      if (sign === undefined) return String.fromCodePoint(parseInt(unit ?? byte ?? point ?? '', 16));
      return CONTROLS[sign] ?? (keepStray && /\w/.test(sign) ? all : sign);
    }),
  );
}
