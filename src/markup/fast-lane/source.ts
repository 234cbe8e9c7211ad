import { isUtf8 } from 'node:buffer';
import { endianness } from 'node:os';
import { getBOMEncoding } from '@exodus/bytes/encoding.js';
import { detach } from '../../util/detach.js';
import { textIn } from '../decode.js';
import { checkReplacements, normalizeNewlines } from '../limits.js';
import { Byte, isSpace, toLowerCase } from './bytes.js';

/** Decoding one piece costs about as much as turning this many bytes into a string at once. */
const BYTES_PER_PIECE = 512;
/** Node keeps a longer string off the heap, whereas its pieces would be on it. */
const MAX_IN_PIECES = 2 ** 20;

type Resolve = (text: string) => string;

/**
 * A page as the scanner sees it. All markup is ASCII, so it can be found in bytes: those of UTF-8, of which only the
 * pieces that are read get decoded, or one for each character of a string.
 */
export class Source {
  readonly length: number;
  private readonly words: DataView;
  /** The whole page, one character for each byte. It is made once enough pieces have been read to pay for it. */
  private whole: string | undefined;
  private spent = 0;

  private constructor(
    private readonly bytes: Buffer,
    /** The string that the bytes stand for, unless they are UTF-8. */
    private readonly characters: string | undefined,
  ) {
    this.length = bytes.length;
    this.whole = characters;
    this.words = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  /** A page without its BOM, if it can be scanned. NUL means something else in nearly every state, so it is left to parse5. */
  static of(input: Uint8Array | string, encoding: string): Source | undefined {
    const isBytes = typeof input !== 'string' && encoding === 'utf-8' && isUtf8(input);
    const characters = isBytes ? undefined : textIn(input, encoding);
    const bytes = isBytes
      ? copyOf(getBOMEncoding(input) ? input.subarray(3) : input)
      : narrow(characters ?? '');
    return bytes.includes(Byte.End) ? undefined : new Source(bytes, characters);
  }

  /** The same page, cut short. */
  upTo(length: number): Source {
    return new Source(this.bytes.subarray(0, length), this.characters);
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
    return this.characters?.slice(from, Math.min(to, this.length)) ?? this.bytes.toString('utf8', from, to);
  }

  /** A piece with its line breaks as `\n`. `resolve` is given it if it may hold character references. */
  decode(from: number, to: number, resolve?: Resolve): string {
    const text = normalizeNewlines(this.written(from, to));
    if (!resolve || !text.includes('&')) return text;
    checkReplacements(text, '&');
    // The result is a chain of pieces, which takes many times the memory of a copy.
    return detach(resolve(text));
  }

  /** Like `decode`, but quicker when much of the page is read. The result may keep the page in memory. */
  text(from: number, to: number, resolve?: Resolve): string {
    if (!this.whole && (this.spent += BYTES_PER_PIECE + to - from) > Math.min(this.length, MAX_IN_PIECES))
      this.whole = this.bytes.toString('latin1');
    return this.whole && this.isPlain(from, to) ? this.whole.slice(from, to) : this.decode(from, to, resolve);
  }

  private isPlain(from: number, to: number): boolean {
    for (let at = from; at < to; at++) {
      const byte = this.bytes[at] as Byte;
      if (byte > Byte.LastAscii || byte === Byte.Ampersand || byte === Byte.Return) return false;
    }
    return true;
  }
}

// The caller's bytes may change. `fill` copies at full speed, whereas `set` is slow on the shared memory that threads get.
const copyOf = (bytes: Uint8Array): Buffer => Buffer.allocUnsafe(bytes.length).fill(bytes);

/** One byte for each character, with 255 for those that need more. */
function narrow(text: string): Buffer {
  const bytes = new Uint8ClampedArray(text.length);
  const units = new Uint16Array(Math.min(text.length, 2 ** 15));
  const wide = Buffer.from(units.buffer);
  for (let at = 0; at < text.length; at += units.length) {
    const count = wide.write(text.slice(at, at + units.length), 'utf16le') / 2;
    if (endianness() === 'BE') wide.swap16();
    bytes.set(units.subarray(0, count), at);
  }
  return Buffer.from(bytes.buffer);
}
