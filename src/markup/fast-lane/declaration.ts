import { Token, Tokenizer, type TokenHandler } from 'parse5';
import type { TreeBuilder } from '../tree-adapter.js';
import { emitText } from './text.js';

const COMMENT = /<!--(?:-?>|(.*?)(?:--!?>|(?:--!|--?)?$))/sy;
const CDATA = /<!\[CDATA\[(.*?)(?:\]\]>|$)/sy;
const DOCTYPE = /<!doctype[^>]*>?/iy;
const BOGUS_COMMENT = /<[!/]?([^>]*)>?/y;

/** Reads markup that is no tag (a comment, a doctype, CDATA or something like them), and returns its end. */
export function scanDeclaration(source: string, open: number, builder: TreeBuilder): number {
  if (source.startsWith('</>', open)) return open + 3;
  const match = (pattern: RegExp): RegExpExecArray | null => {
    pattern.lastIndex = open;
    return pattern.exec(source);
  };

  const doctype = match(DOCTYPE);
  if (doctype) {
    emitDoctype(doctype[0], builder);
    return DOCTYPE.lastIndex;
  }
  const cdata = builder.tokenizer.inForeignNode && match(CDATA);
  if (cdata) {
    emitText(cdata[1] ?? '', builder);
    return CDATA.lastIndex;
  }
  const [comment = '<', data = ''] = match(COMMENT) ?? match(BOGUS_COMMENT) ?? [];
  builder.onComment({ type: Token.TokenType.COMMENT, data, location: null });
  return open + comment.length;
}

// A doctype has many rules and comes once a page, so parse5 reads it.
function emitDoctype(doctype: string, builder: TreeBuilder): void {
  const handler: Partial<TokenHandler> = {
    onDoctype: (token) => builder.onDoctype(token),
    onEof: () => undefined,
  };
  new Tokenizer({}, handler as TokenHandler).write(doctype, true);
}
