import { decodeHTML } from 'entities/decode';
import { InsertionMode, Token, TokenizerMode } from 'parse5';
import type { TreeBuilder } from '../tree-builder.js';
import { Byte, isSpace } from './bytes.js';
import type { Source } from './source.js';

const { CHARACTER, WHITESPACE_CHARACTER } = Token.TokenType;
const { IN_BODY, IN_CELL, TEXT } = InsertionMode;
const { DATA, RCDATA } = TokenizerMode;

/** Where the tree builder drops words but keeps the spaces between them. */
const KEEPS_ONLY_SPACE = new Set([
  InsertionMode.IN_COLUMN_GROUP,
  InsertionMode.IN_FRAMESET,
  InsertionMode.AFTER_FRAMESET,
  InsertionMode.AFTER_AFTER_FRAMESET,
]);

/** Text that has not been decoded. The tree builder takes it for a string, which it hands on to our adapter. */
export class TextRange {
  constructor(
    private readonly source: Source,
    readonly from: number,
    readonly to: number,
    /** Whether it is a comment or the content of an element such as `script`, where `&` is no character reference. */
    readonly isRaw: boolean,
  ) {}

  read(): string {
    return this.source.text(this.from, this.to, this.isRaw ? undefined : decodeHTML);
  }
}

/** Hands the text between two pieces of markup to the tree builder. */
export function scanText(source: Source, from: number, to: number, builder: TreeBuilder): void {
  const { insertionMode: mode, tokenizer } = builder;
  const range = new TextRange(source, from, to, tokenizer.state !== DATA && tokenizer.state !== RCDATA);
  const word = source.skipSpace(from);
  const isBlank = word === to;
  // Here spaces go where the words go. In the body it matters whether there is a word, and a reference may be a space.
  const isOneToken =
    isBlank ||
    mode === TEXT ||
    ((mode === IN_BODY || mode === IN_CELL) && source.at(word) !== Byte.Ampersand);
  const chars = range as unknown as string;
  if (!isOneToken || builder.skipNextNewLine) emitText(range.read(), builder);
  else if (isBlank) builder.onWhitespaceCharacter({ type: WHITESPACE_CHARACTER, chars, location: null });
  else builder.onCharacter({ type: CHARACTER, chars, location: null });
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
