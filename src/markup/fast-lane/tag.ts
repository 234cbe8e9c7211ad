import { html, Token } from 'parse5';
import type { TreeBuilder } from '../tree-builder.js';
import { AttributeCursor } from './attribute-cursor.js';
import { AttributeRange, MAX_UNREAD_ATTRIBUTES } from './attributes.js';
import { Byte, isLetter } from './bytes.js';
import { nameAt, type Name } from './names.js';
import type { Source } from './source.js';

const { START_TAG, END_TAG } = Token.TokenType;
const { INPUT, FONT } = html.TAG_ID;

/** Whether the `<` at `open` begins a tag. */
export function startsTag(source: Source, open: number): boolean {
  const next = source.at(open + 1);
  return isLetter(next === Byte.Slash ? source.at(open + 2) : next);
}

/**
 * Hands the tag at `open` to the tree builder, and returns its end. A tag that the page cuts short is dropped.
 * https://html.spec.whatwg.org/#tag-name-state
 */
export function scanTag(source: Source, open: number, builder: TreeBuilder): number {
  const isEnd = source.at(open + 1) === Byte.Slash;
  const start = open + (isEnd ? 2 : 1);
  const name = nameAt(source, start, Byte.Close);
  const cursor = new AttributeCursor(source, start + name.length);
  const count = cursor.skip();
  if (cursor.at === source.length) return cursor.at;

  const range = new AttributeRange(source, start + name.length, cursor.at, count);
  // The tree builder looks at the type of an `input`, and at the attributes of a `font` inside SVG.
  const mustRead = !isEnd && (name.tagID === INPUT || name.tagID === FONT || count > MAX_UNREAD_ATTRIBUTES);
  const token = tagToken(isEnd, name, mustRead ? range.read() : range, cursor.isSelfClosing);
  if (isEnd) builder.onEndTag(token);
  else builder.onStartTag(token);
  return cursor.at + 1;
}

export const tagToken = (
  isEnd: boolean,
  { text, tagID }: Pick<Name, 'text' | 'tagID'>,
  attributes: AttributeRange | Token.Attribute[],
  selfClosing: boolean,
): Token.TagToken => ({
  type: isEnd ? END_TAG : START_TAG,
  tagName: text,
  tagID,
  selfClosing,
  ackSelfClosing: false,
  attrs: attributes as Token.Attribute[],
  location: null,
});
