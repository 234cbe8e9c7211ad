import type { Element } from 'domhandler';
import { Token, TokenizerMode } from 'parse5';
import type { TreeBuilder } from '../tree-builder.js';
import { Byte, isLetter } from './bytes.js';
import { scanDeclaration } from './declaration.js';
import { endOfRawText } from './raw-text.js';
import type { Source } from './source.js';
import { scanTag, startsTag } from './tag.js';
import { scanText } from './text.js';
import { canScanWellNested, scanWellNested } from './well-nested.js';

const { DATA } = TokenizerMode;

/**
 * Feeds a page to parse5's tree builder in place of parse5's tokenizer, which steps one character at a time.
 * This one jumps from `<` to `<`, and must lead to the very same tree. Its tokens carry ranges of the source in place
 * of text and attributes, so the builder's adapter must be a `RawAdapter`.
 */
export function scan(source: Source, from: number, builder: TreeBuilder): void {
  for (let at = from; at < source.length;) {
    if (canScanWellNested(builder)) at = scanWellNested(source, at, builder);
    at = scanNext(source, at, builder);
  }
  builder.onEof({ type: Token.TokenType.EOF, location: null });
}

/** Hands over any text and the piece of markup after it, and returns their end. */
function scanNext(source: Source, at: number, builder: TreeBuilder): number {
  // The tree builder says where raw text begins by setting the state of the tokenizer that we stand in for.
  const { tokenizer } = builder;
  const { state } = tokenizer;
  const open =
    state === DATA ? nextMarkup(source, at) : endOfRawText(source, at, state, currentName(builder));
  if (open > at) scanText(source, at, open, builder);
  if (open === source.length) return open;
  tokenizer.state = DATA;
  return startsTag(source, open) ? scanTag(source, open, builder) : scanDeclaration(source, open, builder);
}

const currentName = ({ treeAdapter, openElements }: TreeBuilder): string =>
  treeAdapter.getTagName(openElements.current as Element);

/** The next `<` that is not mere text, or the end. */
function nextMarkup(source: Source, from: number): number {
  for (let at = source.find(Byte.Open, from); at < source.length; at = source.find(Byte.Open, at + 1)) {
    const next = source.at(at + 1);
    if (
      next === Byte.Slash
        ? at + 2 < source.length
        : isLetter(next) || next === Byte.Bang || next === Byte.Question
    )
      return at;
  }
  return source.length;
}
