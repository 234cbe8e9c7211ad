import { Token, Tokenizer, type TokenHandler } from 'parse5';
import { memoize } from '../../util/memoize.js';
import { BYTES, checkTreeSize } from '../limits.js';
import type { TreeBuilder } from '../tree-builder.js';
import type { Source } from './source.js';
import { emitText } from './text.js';

// In each, the first group is what opens it and the second is its content.
const COMMENT = /(<!--)(?:-?>|(.*?)(?:--!?>|(?:--!|--?)?$))/sy;
const CDATA = /(<!\[CDATA\[)(.*?)(?:\]\]>|$)/sy;
const DOCTYPE = /()(<!doctype[^>]*>?)/iy;
const BOGUS_COMMENT = /(<[!/]?)([^>]*)>?/y;

/** Reads markup that is no tag (a comment, a doctype, CDATA or something like them), and returns its end. */
export function scanDeclaration(source: Source, open: number, builder: TreeBuilder): number {
  if (source.markup.startsWith('</>', open)) return open + 3;
  let end = open + 1;
  const read = (pattern: RegExp): string | undefined => {
    pattern.lastIndex = open;
    const found = pattern.exec(source.markup);
    if (!found) return undefined;
    end = pattern.lastIndex;
    const start = open + (found[1]?.length ?? 0);
    return source.text(start, start + (found[2]?.length ?? 0));
  };

  const doctype = read(DOCTYPE);
  const cdata = builder.tokenizer.inForeignNode ? read(CDATA) : undefined;
  if (doctype !== undefined) builder.onDoctype(doctypeToken(doctype));
  else if (cdata !== undefined) emitText(cdata, builder);
  else {
    const data = read(COMMENT) ?? read(BOGUS_COMMENT) ?? '';
    builder.onComment({ type: Token.TokenType.COMMENT, data, location: null });
  }
  return end;
}

// A doctype has many rules and few spellings, so parse5 reads it.
const doctypeToken = memoize((doctype) => {
  checkTreeSize(doctype.length * BYTES.tokenizedCharacter);
  let token: unknown;
  const handler: Partial<TokenHandler> = { onDoctype: (read) => (token = read), onEof: () => undefined };
  new Tokenizer({}, handler as TokenHandler).write(doctype, true);
  return token as Token.DoctypeToken;
});
