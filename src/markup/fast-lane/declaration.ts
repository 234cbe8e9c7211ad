import { Token, Tokenizer, type TokenHandler } from 'parse5';
import { memoize } from '../../util/memoize.js';
import { BYTES, checkTreeSize } from '../limits.js';
import type { TreeBuilder } from '../tree-builder.js';
import { Byte } from './bytes.js';
import { commentAt } from './comment.js';
import type { Source } from './source.js';
import { emitText, TextRange } from './text.js';

const CDATA = '<![CDATA[';

/** Reads markup that is no tag (a comment, a doctype, CDATA or something like them), and returns its end. */
export function scanDeclaration(source: Source, open: number, builder: TreeBuilder): number {
  const comment = commentAt(source, open);
  if (comment) {
    emitComment(comment.text, builder);
    return comment.end;
  }
  if (builder.tokenizer.inForeignNode && source.written(open, open + CDATA.length) === CDATA) {
    const end = source.search(']]>', open + CDATA.length);
    emitText(source.decode(open + CDATA.length, end), builder);
    return end + 3;
  }
  const close = source.find(Byte.Close, open);
  if (source.has('<!doctype', open)) builder.onDoctype(doctypeToken(source.decode(open, close + 1)));
  else if (!source.has('</>', open))
    emitComment(new TextRange(source, open + (source.has('<?', open) ? 1 : 2), close, true), builder);
  return close + 1;
}

const emitComment = (text: TextRange, builder: TreeBuilder): void =>
  builder.onComment({ type: Token.TokenType.COMMENT, data: text as unknown as string, location: null });

// A doctype has many rules and few spellings, so parse5 reads it.
const doctypeToken = memoize((doctype) => {
  checkTreeSize(doctype.length * BYTES.tokenizedCharacter);
  let token: unknown;
  const handler: Partial<TokenHandler> = { onDoctype: (read) => (token = read), onEof: () => undefined };
  new Tokenizer({}, handler as TokenHandler).write(doctype, true);
  return token as Token.DoctypeToken;
});
