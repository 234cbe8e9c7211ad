import { Token, Tokenizer, type TokenHandler } from 'parse5';
import { memoize } from '../../util/memoize.js';
import { BYTES, checkTreeSize } from '../limits.js';
import type { TreeBuilder } from '../tree-builder.js';
import { Byte } from './bytes.js';
import type { Source } from './source.js';
import { emitText, TextRange } from './text.js';

const CDATA = '<![CDATA[';

/** Reads markup that is no tag (a comment, a doctype, CDATA or something like them), and returns its end. */
export function scanDeclaration(source: Source, open: number, builder: TreeBuilder): number {
  if (source.has('<!--', open)) return scanComment(source, open + 4, builder);
  if (builder.tokenizer.inForeignNode && source.written(open, open + CDATA.length) === CDATA) {
    const end = source.search(']]>', open + CDATA.length);
    emitText(source.decode(open + CDATA.length, end), builder);
    return end + 3;
  }
  const close = source.find(Byte.Close, open);
  if (source.has('<!doctype', open)) builder.onDoctype(doctypeToken(source.decode(open, close + 1)));
  else if (!source.has('</>', open))
    emitComment(open + (source.has('<?', open) ? 1 : 2), close, source, builder);
  return close + 1;
}

function scanComment(source: Source, from: number, builder: TreeBuilder): number {
  for (
    let close = source.find(Byte.Close, from);
    close < source.length;
    close = source.find(Byte.Close, close + 1)
  ) {
    // The dashes that open a comment can also close it, but only without a `!`.
    const mark = source.has('--', close - 2) ? 2 : close - 3 >= from && source.has('--!', close - 3) ? 3 : 0;
    if (mark === 0) continue;
    emitComment(from, Math.max(close - mark, from), source, builder);
    return close + 1;
  }
  const { length } = source;
  const mark = ['--!', '--', '-'].find(
    (each) => length - each.length >= from && source.has(each, length - each.length),
  );
  emitComment(from, length - (mark?.length ?? 0), source, builder);
  return length;
}

function emitComment(from: number, to: number, source: Source, builder: TreeBuilder): void {
  const data = new TextRange(source, from, to, true) as unknown as string;
  builder.onComment({ type: Token.TokenType.COMMENT, data, location: null });
}

// A doctype has many rules and few spellings, so parse5 reads it.
const doctypeToken = memoize((doctype) => {
  checkTreeSize(doctype.length * BYTES.tokenizedCharacter);
  let token: unknown;
  const handler: Partial<TokenHandler> = { onDoctype: (read) => (token = read), onEof: () => undefined };
  new Tokenizer({}, handler as TokenHandler).write(doctype, true);
  return token as Token.DoctypeToken;
});
