import { Byte } from './bytes.js';
import type { Source } from './source.js';
import { TextRange } from './text.js';

/** What a page that ends inside a comment may have written of the closing mark. */
const PARTIAL_MARKS = ['--!', '--', '-'];

/** The comment that `<!--` opens at a place, if it does. https://html.spec.whatwg.org/#comment-start-state */
export function commentAt(source: Source, open: number): { text: TextRange; end: number } | undefined {
  if (!source.has('<!--', open)) return undefined;
  const { length } = source;
  const from = open + 4;
  const comment = (to: number, end: number) => ({
    text: new TextRange(source, from, Math.max(from, to), true),
    end,
  });
  const standsBefore = (mark: string, at: number) =>
    at - mark.length >= from && source.has(mark, at - mark.length);

  for (
    let close = source.find(Byte.Close, from);
    close < length;
    close = source.find(Byte.Close, close + 1)
  ) {
    // The dashes that open a comment can also close it, but only without a `!`.
    if (source.has('--', close - 2)) return comment(close - 2, close + 1);
    if (standsBefore('--!', close)) return comment(close - 3, close + 1);
  }
  return comment(length - (PARTIAL_MARKS.find((mark) => standsBefore(mark, length))?.length ?? 0), length);
}
