import { decodeHTML } from 'entities/decode';
import { InsertionMode, Token } from 'parse5';
import type { TreeBuilder } from '../tree-adapter.js';
import type { Source } from './source.js';
import { isSpace, skipSpace } from './tag.js';

const { CHARACTER, WHITESPACE_CHARACTER } = Token.TokenType;
const { IN_BODY, IN_CELL, TEXT } = InsertionMode;
const AMPERSAND = 0x26;

/** Where the tree builder drops words but keeps the spaces between them. */
const KEEPS_ONLY_SPACE = new Set([
  InsertionMode.IN_COLUMN_GROUP,
  InsertionMode.IN_FRAMESET,
  InsertionMode.AFTER_FRAMESET,
  InsertionMode.AFTER_AFTER_FRAMESET,
]);

/** Hands the text between two pieces of markup to the tree builder. */
export function scanText(
  source: Source,
  from: number,
  to: number,
  isRaw: boolean,
  builder: TreeBuilder,
): void {
  const chars = source.text(from, to, isRaw ? undefined : decodeHTML);
  const word = skipSpace(source, from);
  const mode = builder.insertionMode;
  // Here spaces go where the words go. A reference may stand for a space, and so is not known to be a word.
  const isOneToken = (mode === IN_BODY || mode === IN_CELL || mode === TEXT) && !builder.skipNextNewLine;
  if (word >= to) builder.onWhitespaceCharacter({ type: WHITESPACE_CHARACTER, chars, location: null });
  else if (isOneToken && source.markup.charCodeAt(word) !== AMPERSAND)
    builder.onCharacter({ type: CHARACTER, chars, location: null });
  else emitText(chars, builder);
}

/**
 * Hands over any text. parse5 makes a token of every word and every space, but nearly everywhere the spaces
 * after a first word go where that word went, so two tokens are enough.
 */
export function emitText(text: string, builder: TreeBuilder): void {
  for (let at = 0; at < text.length;) {
    let word = at;
    while (word < text.length && isSpace(text.charCodeAt(word))) word++;
    if (word > at)
      builder.onWhitespaceCharacter({
        type: WHITESPACE_CHARACTER,
        chars: text.slice(at, word),
        location: null,
      });
    if (word === text.length) return;
    at = KEEPS_ONLY_SPACE.has(builder.insertionMode) ? word + 1 : text.length;
    builder.onCharacter({ type: CHARACTER, chars: text.slice(word, at), location: null });
  }
}
