import { inPage, ScrapeError } from '../../errors/scrape-error.js';
import { MAX_DEPTH } from '../../markup/limits.js';
import { checkHeld, cutShort, type Reader } from '../../markup/streaming/reader.js';
import { readJsonItem, type JsonReading } from './json-item.js';

const QUOTE = 0x22;
const COMMA = 0x2c;
const BACKSLASH = 0x5c;
const SPACE = 0x20;
const OPEN_ARRAY = 0x5b;
const CLOSE_ARRAY = 0x5d;
const OPEN_OBJECT = 0x7b;
const CLOSE_OBJECT = 0x7d;

/** Guards against script inclusion, which an API's own clients strip. Spaces are left out. */
const GUARDS = [")]}',", 'for(;;);', 'while(1);'];

/**
 * Reads the items of the array at a path. It only follows strings and brackets to find where each item ends, and
 * leaves the item itself to `JSON.parse`, which is many times quicker than a parser in JavaScript.
 */
export function jsonArray(path: readonly string[], reading: JsonReading): Reader<string> {
  const { url } = reading;
  /** The bracket that will close each open value. */
  const closers: number[] = [];
  /** The key or index that we are at in each open value, as deep as the path goes. */
  const steps: (string | number | undefined)[] = [];
  let stage: 'before' | 'seeking' | 'items' | 'rest' | 'after' = 'before';
  let inString = false;
  let escaped = false;
  let inKey = false;
  let isFound = false;
  let guard = '';
  let count = 0;
  /** An item or a key is being collected: `kept` from earlier pieces, and this piece from `from` on. */
  let kept = '';
  let from = -1;

  const fail = (code: ScrapeError['code'], problem: string): never => {
    throw new ScrapeError(code, `the JSON${inPage(url)} ${problem}`, { url });
  };
  const noArray = (): never =>
    fail(
      'missing-field',
      path.length > 0
        ? `has no array at "${path.join('.')}"`
        : 'is an object; name its array in the option "path"',
    );
  const place = (): string => `item ${count}`;

  function collected(text: string, end: number): string {
    const whole = kept + text.slice(from, end);
    kept = '';
    from = -1;
    return whole;
  }

  function endItem(text: string, at: number, isLast: boolean): void {
    const item = collected(text, at);
    if (isLast) stage = 'rest';
    else from = at + 1;
    if (isLast && count === 0 && item.trim() === '') return;
    count++;
    readJsonItem(item, place, reading);
  }

  function open(code: number, at: number): void {
    if (stage === 'before') stage = 'seeking';
    if (
      stage === 'seeking' &&
      closers.length === path.length &&
      path.every((step, depth) => step === String(steps[depth]))
    ) {
      if (code !== OPEN_ARRAY) noArray();
      stage = 'items';
      isFound = true;
      from = at + 1;
    }
    if (closers.length < path.length) steps[closers.length] = code === OPEN_ARRAY ? 0 : undefined;
    if (closers.push(code === OPEN_ARRAY ? CLOSE_ARRAY : CLOSE_OBJECT) > MAX_DEPTH)
      fail('too-large', `nests more than ${MAX_DEPTH} deep`);
  }

  function close(code: number, text: string, at: number): void {
    if (closers.pop() !== code) fail('invalid-document', 'is malformed: its brackets do not match');
    if (stage === 'items' && closers.length === path.length) endItem(text, at, true);
    if (closers.length === 0) stage = 'after';
  }

  /** A character outside the one value of the document. */
  function stray(character: string): void {
    if (stage === 'after')
      fail('invalid-document', 'has more data after its end; for one value per line, use streamJsonLines');
    guard += character;
    if (!GUARDS.some((each) => each.startsWith(guard)))
      fail('invalid-document', 'starts with neither "[" nor "{"');
  }

  /** A comma or a quote on the way to the array. */
  function seek(code: number, at: number): void {
    const depth = closers.length - 1;
    const step = steps[depth];
    if (code === COMMA) steps[depth] = typeof step === 'number' ? step + 1 : undefined;
    else if (step === undefined) {
      inKey = true;
      from = at;
    }
  }

  function endKey(text: string, end: number): void {
    inKey = false;
    try {
      steps[closers.length - 1] = JSON.parse(collected(text, end)) as string;
    } catch {
      fail('invalid-document', 'is malformed: one of its keys is not a valid string');
    }
  }

  return {
    write(text) {
      for (let at = 0; at < text.length; at++) {
        const code = text.charCodeAt(at);
        if (inString) {
          if (escaped) escaped = false;
          else if (code === BACKSLASH) escaped = true;
          else if (code === QUOTE) inString = false;
          if (!inString && inKey) endKey(text, at + 1);
        } else if (code <= SPACE) continue;
        else if ((code === OPEN_ARRAY || code === OPEN_OBJECT) && stage !== 'after') open(code, at);
        else if (closers.length === 0) stray(text.charAt(at));
        else if (code === CLOSE_ARRAY || code === CLOSE_OBJECT) close(code, text, at);
        else if (code === QUOTE || code === COMMA) {
          inString = code === QUOTE;
          if (stage === 'seeking' && closers.length <= path.length) seek(code, at);
          else if (stage === 'items' && !inString && closers.length === path.length + 1)
            endItem(text, at, false);
        }
      }
      if (from === -1) return;
      kept += text.slice(from);
      from = 0;
      checkHeld(kept.length, reading);
    },
    end() {
      if (stage !== 'after') throw cutShort('JSON', url);
      if (!isFound) noArray();
    },
  };
}
