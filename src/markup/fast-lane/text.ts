import { decodeHTML } from 'entities/decode';
import { InsertionMode, Token, TokenizerMode } from 'parse5';
import type { TreeBuilder } from '../tree-builder.js';
import { isSpace } from './characters.js';
import type { Source } from './source.js';

const { CHARACTER, WHITESPACE_CHARACTER } = Token.TokenType;
const { IN_BODY, IN_CELL, TEXT } = InsertionMode;
const { DATA, RCDATA } = TokenizerMode;
const AMPERSAND = 0x26;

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
    private readonly from: number,
    private readonly to: number,
    /** Whether it is the content of an element such as `script`, where `&` is no character reference. */
    readonly isRaw: boolean,
  ) {}

  read(): string {
    return this.source.text(this.from, this.to, this.isRaw ? undefined : decodeHTML);
  }
}

/** Hands the text between two pieces of markup to the tree builder. `word` is its first place that is not white space. */
export function scanText(
  source: Source,
  from: number,
  word: number,
  to: number,
  builder: TreeBuilder,
  isLazy: boolean,
): void {
  const { insertionMode: mode, tokenizer } = builder;
  const range = new TextRange(source, from, to, tokenizer.state !== DATA && tokenizer.state !== RCDATA);
  const isBlank = word === to;
  // Here spaces go where the words go. A reference may stand for a space, and so is not known to be a word.
  const isOneToken =
    isBlank ||
    ((mode === IN_BODY || mode === IN_CELL || mode === TEXT) && source.markup.charCodeAt(word) !== AMPERSAND);
  if (!isOneToken || builder.skipNextNewLine) {
    emitText(range.read(), builder);
    return;
  }
  const chars = isLazy ? (range as unknown as string) : range.read();
  if (isBlank) builder.onWhitespaceCharacter({ type: WHITESPACE_CHARACTER, chars, location: null });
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
