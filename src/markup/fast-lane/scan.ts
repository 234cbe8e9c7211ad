import { decodeHTML } from 'entities/decode';
import { Token, TokenizerMode } from 'parse5';
import type { TreeBuilder } from '../tree-adapter.js';
import { scanDeclaration } from './declaration.js';
import { endOfRawText } from './raw-text.js';
import { isLetter, TagScanner } from './tag.js';
import { emitText } from './text.js';

/** Whether `scan` can read a page. NUL means something else in nearly every state, so it is left to parse5. */
export const canScan = (markup: string): boolean => !markup.includes('\0');

/**
 * Feeds a page to parse5's tree builder in place of parse5's tokenizer, which steps one character at a time.
 * This one jumps from `<` to `<`, and must lead to the very same tree.
 */
export function scan(markup: string, builder: TreeBuilder): void {
  const source = markup.includes('\r') ? markup.replace(/\r\n?/g, '\n') : markup;
  const tags = new TagScanner(source, builder);
  const { tokenizer } = builder;

  for (let at = 0; at < source.length;) {
    // The tree builder says where raw text begins by setting the state of the tokenizer that we stand in for.
    const { state } = tokenizer;
    const isData = state === TokenizerMode.DATA;
    const open = isData ? nextMarkup(source, at) : endOfRawText(source, at, state, tags.lastName);
    if (open > at) {
      const text = source.slice(at, open);
      const hasReferences = (isData || state === TokenizerMode.RCDATA) && text.includes('&');
      emitText(hasReferences ? decodeHTML(text) : text, builder);
    }
    if (open === source.length) break;
    tokenizer.state = TokenizerMode.DATA;
    at = tags.startsAt(open) ? tags.scan(open) : scanDeclaration(source, open, builder);
  }
  builder.onEof({ type: Token.TokenType.EOF, location: null });
}

/** The next `<` that is not mere text, or the end. */
function nextMarkup(source: string, from: number): number {
  for (let at = source.indexOf('<', from); at !== -1; at = source.indexOf('<', at + 1)) {
    if (isLetter(source.charCodeAt(at + 1))) return at;
    const next = source[at + 1];
    if (next === '/' ? at + 2 < source.length : next === '!' || next === '?') return at;
  }
  return source.length;
}
