import { isUtf8 } from 'node:buffer';
import { getBOMEncoding } from '@exodus/bytes/encoding.js';
import { latin1 } from '../declared-encoding.js';
import { checkReplacements, normalizeNewlines } from '../limits.js';

const SPECIAL_IN_TEXT = /[&\r]/g;
const SPECIAL_IN_BYTES = /[&\r\x80-\xff]/g;
const NON_ASCII = /[\x80-\xff]/;

/**
 * A page as the scanner sees it. Valid UTF-8 is not decoded as a whole: all markup is ASCII, so it can be found
 * in the bytes, and most pieces between it need no decoding either.
 */
export class Source {
  readonly length: number;
  /** The next place where a piece needs more than cutting out. Pieces are asked for in order. */
  private special = -1;

  /** With `bytes`, `markup` has one character for each of them. */
  constructor(
    readonly markup: string,
    private readonly bytes?: Buffer,
  ) {
    this.length = markup.length;
  }

  /** The source for bytes without their BOM, if they are valid UTF-8. */
  static ofUtf8({ buffer, byteOffset, length }: Uint8Array): Source | undefined {
    const all = Buffer.from(buffer, byteOffset, length);
    const bytes = getBOMEncoding(all) === 'utf-8' ? all.subarray(3) : all;
    return isUtf8(bytes) ? new Source(latin1(bytes), bytes) : undefined;
  }

  /** A piece exactly as written. Default: the whole page. */
  written(from = 0, to = this.length): string {
    const piece = this.markup.slice(from, to);
    return this.bytes && NON_ASCII.test(piece) ? this.bytes.toString('utf8', from, to) : piece;
  }

  /** A piece with its line breaks as `\n`. `resolve` is given it if it may hold character references. */
  text(from: number, to: number, resolve?: (text: string) => string): string {
    if (this.special < from) {
      const pattern = this.bytes ? SPECIAL_IN_BYTES : SPECIAL_IN_TEXT;
      pattern.lastIndex = from;
      this.special = pattern.test(this.markup) ? pattern.lastIndex - 1 : this.length;
    }
    if (to <= this.special) return this.markup.slice(from, to);
    const text = normalizeNewlines(this.written(from, to));
    if (!resolve || !text.includes('&')) return text;
    checkReplacements(text, '&');
    return resolve(text);
  }
}
