import type { Element } from 'domhandler';
import { Token, TokenizerMode } from 'parse5';
import type { TreeBuilder } from '../tree-builder.js';
import { isLetter, skipSpace } from './characters.js';
import { scanDeclaration } from './declaration.js';
import { endOfRawText } from './raw-text.js';
import type { Source } from './source.js';
import { scanTag, startsTag } from './tag.js';
import { scanText } from './text.js';

const { DATA } = TokenizerMode;
const OPEN = 0x3c;

/** Whether `scan` can read a page. NUL means something else in nearly every state, so it is left to parse5. */
export const canScan = ({ markup }: Source): boolean => !markup.includes('\0');

/**
 * Feeds a page to parse5's tree builder in place of parse5's tokenizer, which steps one character at a time.
 * This one jumps from `<` to `<`, and must lead to the very same tree.
 * If `isLazy`, the tokens carry ranges of the source in place of text and attributes.
 */
export function scan(source: Source, builder: TreeBuilder, { isLazy = false } = {}): void {
  const { markup, length } = source;
  const { tokenizer } = builder;

  for (let at = 0; at < length;) {
    // The tree builder says where raw text begins by setting the state of the tokenizer that we stand in for.
    const { state } = tokenizer;
    const word = skipSpace(markup, at);
    const open =
      state === DATA ? nextMarkup(source, word) : endOfRawText(markup, word, state, currentName(builder));
    if (open > at) scanText(source, at, word, open, builder, isLazy);
    if (open === length) break;
    tokenizer.state = DATA;
    at = startsTag(source, open)
      ? scanTag(source, open, builder, isLazy)
      : scanDeclaration(source, open, builder);
  }
  builder.onEof({ type: Token.TokenType.EOF, location: null });
}

const currentName = ({ treeAdapter, openElements }: TreeBuilder): string =>
  treeAdapter.getTagName(openElements.current as Element);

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
