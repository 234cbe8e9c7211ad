import { isUtf8 } from 'node:buffer';
import { getBOMEncoding } from '@exodus/bytes/encoding.js';
import { latin1 } from '../declared-encoding.js';
import { checkReplacements, normalizeNewlines } from '../limits.js';

const SPECIAL_IN_TEXT = /[&\r]/;
const SPECIAL_IN_BYTES = /[&\r\x80-\xff]/;
const LOOK_AHEAD = 512;
const NON_ASCII = /[\x80-\xff]/;

/**
 * A page as the scanner sees it. Valid UTF-8 is not decoded as a whole: all markup is ASCII, so it can be found
 * in the bytes, and most pieces between it need no decoding either.
 */
export class Source {
  readonly length: number;
  /** The last stretch that was found to need nothing but cutting out. Pieces are mostly asked for in order. */
  private plainFrom = 0;
  private plainTo = 0;

  /** If `isBytes`, `markup` has one character for each byte. The caller's buffer is not kept, as it may change. */
  constructor(
    readonly markup: string,
    private readonly isBytes = false,
  ) {
    this.length = markup.length;
  }

  /** The source for bytes without their BOM, if they are valid UTF-8. */
  static ofUtf8({ buffer, byteOffset, length }: Uint8Array): Source | undefined {
    const all = Buffer.from(buffer, byteOffset, length);
    const bytes = getBOMEncoding(all) === 'utf-8' ? all.subarray(3) : all;
    return isUtf8(bytes) ? new Source(latin1(bytes), true) : undefined;
  }

  /** A piece exactly as written. Default: the whole page. */
  written(from = 0, to = this.length): string {
    const piece = this.markup.slice(from, to);
    return this.isBytes && NON_ASCII.test(piece) ? Buffer.from(piece, 'latin1').toString() : piece;
  }

  /** A piece with its line breaks as `\n`. `resolve` is given it if it may hold character references. */
  text(from: number, to: number, resolve?: (text: string) => string): string {
    if (from < this.plainFrom || to > this.plainTo) {
      const stretch = this.markup.slice(from, to + LOOK_AHEAD);
      const special = stretch.search(this.isBytes ? SPECIAL_IN_BYTES : SPECIAL_IN_TEXT);
      this.plainFrom = from;
      this.plainTo = from + (special < 0 ? stretch.length : special);
    }
    if (to <= this.plainTo) return this.markup.slice(from, to);
    const text = normalizeNewlines(this.written(from, to));
    if (!resolve || !text.includes('&')) return text;
    checkReplacements(text, '&');
    return resolve(text);
  }
}
