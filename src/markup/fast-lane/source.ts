import { isUtf8 } from 'node:buffer';
import { getBOMEncoding } from '@exodus/bytes/encoding.js';
import { textIn } from '../decode.js';
import { checkReplacements, normalizeNewlines } from '../limits.js';
import { Byte, isSpace, toLowerCase } from './bytes.js';

const NEEDS_DECODING = /[&\r\x80-\xff]/;
const LOOK_AHEAD = 1024;

type Resolve = (text: string) => string;

/** A page as the scanner sees it, in UTF-8. All markup is ASCII, so only the pieces that are read get decoded. */
export class Source {
  readonly length: number;
  private readonly words: DataView;
  /** The last stretch that was found to need nothing but cutting out. Pieces are mostly asked for in order. */
  private plain = '';
  private plainFrom = 0;

  private constructor(private readonly bytes: Buffer) {
    this.length = bytes.length;
    this.words = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  /**
   * A copy of a page without its BOM, if it can be scanned. NUL means something else in nearly every state of the
   * tokenizer, and half of a surrogate pair has no UTF-8.
   */
  static of(input: Uint8Array | string, encoding: string): Source | undefined {
    let bytes: Buffer;
    if (typeof input !== 'string' && encoding === 'utf-8' && isUtf8(input))
      bytes = Buffer.from(getBOMEncoding(input) ? input.subarray(3) : input);
    else {
      const text = textIn(input, encoding);
      if (!text.isWellFormed()) return undefined;
      bytes = Buffer.from(text);
    }
    return bytes.includes(Byte.End) ? undefined : new Source(bytes);
  }

  /** The same page, cut short. */
  upTo(length: number): Source {
    return new Source(this.bytes.subarray(0, length));
  }

  at(index: number): Byte {
    return index < this.length ? (this.bytes[index] as Byte) : Byte.End;
  }

  /** The next place of a byte or some ASCII text, or the end. */
  search(what: Byte | string, from: number): number {
    const found = this.bytes.indexOf(what, from);
    return found < 0 ? this.length : found;
  }

  /** Like `search`, for a byte that is too near to be worth a call into Node. It tests four at a time. */
  find(byte: Byte, from: number): number {
    const { words, length } = this;
    const repeated = Math.imul(byte, 0x01010101);
    let at = from;
    for (; at + 4 <= length; at += 4) {
      // The bytes that match become zero, and the first of those sets the lowest bit in `zeros`.
      const word = words.getInt32(at, true) ^ repeated;
      const zeros = (word - 0x01010101) & ~word & 0x80808080;
      if (zeros !== 0) return at + ((31 - Math.clz32(zeros & -zeros)) >> 3);
    }
    while (at < length && this.at(at) !== byte) at++;
    return at;
  }

  /** Whether some lower-case ASCII text stands at a place, in either case. */
  has(text: string, at: number): boolean {
    for (let index = 0; index < text.length; index++)
      if (toLowerCase(this.at(at + index)) !== text.charCodeAt(index)) return false;
    return true;
  }

  /** The first place from `at` on that is not white space. */
  skipSpace(at: number): number {
    while (isSpace(this.at(at))) at++;
    return at;
  }

  /** A piece exactly as written. */
  written(from: number, to: number): string {
    return this.bytes.toString('utf8', from, to);
  }

  /** A piece with its line breaks as `\n`. `resolve` is given it if it may hold character references. */
  decode(from: number, to: number, resolve?: Resolve): string {
    const text = normalizeNewlines(this.written(from, to));
    if (!resolve || !text.includes('&')) return text;
    checkReplacements(text, '&');
    return resolve(text);
  }

  /** Like `decode`, but quicker when the pieces after this one are read too. */
  text(from: number, to: number, resolve?: Resolve): string {
    if (to - from > LOOK_AHEAD) return this.decode(from, to, resolve);
    if (from < this.plainFrom || from > this.plainFrom + this.plain.length) {
      const stretch = this.bytes.toString('latin1', from, to + LOOK_AHEAD);
      const special = stretch.search(NEEDS_DECODING);
      this.plain = special < 0 ? stretch : stretch.slice(0, special);
      this.plainFrom = from;
    }
    const { plain, plainFrom } = this;
    return to <= plainFrom + plain.length
      ? plain.slice(from - plainFrom, to - plainFrom)
      : this.decode(from, to, resolve);
  }
}
