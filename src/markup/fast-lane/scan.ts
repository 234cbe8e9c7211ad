import { Token, TokenizerMode } from 'parse5';
import type { TreeBuilder } from '../tree-adapter.js';
import { scanDeclaration } from './declaration.js';
import { endOfRawText } from './raw-text.js';
import type { Source } from './source.js';
import { isLetter, TagScanner } from './tag.js';
import { scanText } from './text.js';

const { DATA, RCDATA } = TokenizerMode;
const OPEN = 0x3c;

/** Whether `scan` can read a page. NUL means something else in nearly every state, so it is left to parse5. */
export const canScan = ({ markup }: Source): boolean => !markup.includes('\0');

/**
 * Feeds a page to parse5's tree builder in place of parse5's tokenizer, which steps one character at a time.
 * This one jumps from `<` to `<`, and must lead to the very same tree.
 */
export function scan(source: Source, builder: TreeBuilder): void {
  const { markup, length } = source;
  const tags = new TagScanner(source, builder);
  const { tokenizer } = builder;

  for (let at = 0; at < length;) {
    // The tree builder says where raw text begins by setting the state of the tokenizer that we stand in for.
    const { state } = tokenizer;
    const open = state === DATA ? nextMarkup(source, at) : endOfRawText(markup, at, state, tags.lastName);
    if (open > at) scanText(source, at, open, state !== DATA && state !== RCDATA, builder);
    if (open === length) break;
    tokenizer.state = DATA;
    at = tags.startsAt(open) ? tags.scan(open) : scanDeclaration(source, open, builder);
  }
  builder.onEof({ type: Token.TokenType.EOF, location: null });
}

/** The next `<` that is not mere text, or the end. */
function nextMarkup({ markup, length }: Source, from: number): number {
  // One tag often follows another at once, which is quicker to see than to search for.
  const first = markup.charCodeAt(from) === OPEN ? from : markup.indexOf('<', from);
  for (let at = first; at !== -1; at = markup.indexOf('<', at + 1)) {
    if (isLetter(markup.charCodeAt(at + 1))) return at;
    const next = markup.charAt(at + 1);
    if (next === '/' ? at + 2 < length : next === '!' || next === '?') return at;
  }
  return length;
}
