import { InsertionMode, Token } from 'parse5';
import type { TreeBuilder } from '../tree-adapter.js';
import { skipSpace } from './tag.js';

const { CHARACTER, WHITESPACE_CHARACTER } = Token.TokenType;

/** Where the tree builder drops words but keeps the spaces between them. */
const KEEPS_ONLY_SPACE = new Set([
  InsertionMode.IN_COLUMN_GROUP,
  InsertionMode.IN_FRAMESET,
  InsertionMode.AFTER_FRAMESET,
  InsertionMode.AFTER_AFTER_FRAMESET,
]);

/**
 * Hands text to the tree builder. parse5 makes a token of every word and every space, but nearly everywhere
 * the spaces after a first word go where that word went, so two tokens are enough.
 */
export function emitText(text: string, builder: TreeBuilder): void {
  for (let at = 0; at < text.length;) {
    const word = skipSpace(text, at);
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
