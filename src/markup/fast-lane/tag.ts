import { html, Token } from 'parse5';
import type { TreeBuilder } from '../tree-builder.js';
import { readAttributes, skipAttributes } from './attributes.js';
import { CLOSE, isLetter, SLASH } from './characters.js';
import { nameAt } from './names.js';
import type { Source } from './source.js';

const { START_TAG, END_TAG } = Token.TokenType;
const { INPUT, FONT } = html.TAG_ID;

/** Shared by all tags that have none, so nothing may add to it. */
const NO_ATTRIBUTES: Token.Attribute[] = [];

/** Whether the `<` at `open` begins a tag. */
export function startsTag({ markup }: Source, open: number): boolean {
  const next = markup.charCodeAt(open + 1);
  return isLetter(next === SLASH ? markup.charCodeAt(open + 2) : next);
}

/**
 * Hands the tag at `open` to the tree builder, and returns its end. A tag that the page cuts short is dropped.
 * https://html.spec.whatwg.org/#tag-name-state
 */
export function scanTag(source: Source, open: number, builder: TreeBuilder, isLazy: boolean): number {
  const { markup, length } = source;
  const isEnd = markup.charCodeAt(open + 1) === SLASH;
  const start = open + (isEnd ? 2 : 1);
  const name = nameAt(source, start, CLOSE);
  const token: Token.TagToken = {
    type: isEnd ? END_TAG : START_TAG,
    tagName: name.text,
    tagID: name.tagID,
    selfClosing: false,
    ackSelfClosing: false,
    attrs: NO_ATTRIBUTES,
    location: null,
  };
  let close = start + name.length;
  if (markup.charCodeAt(close) !== CLOSE) {
    // The tree builder looks at the type of an `input`, and at the attributes of a `font` inside SVG.
    const canSkip = isLazy && name.tagID !== INPUT && name.tagID !== FONT;
    close = canSkip ? skipAttributes(source, close, token) : readAttributes(source, close, token);
  }
  if (close === length) return length;
  if (isEnd) builder.onEndTag(token);
  else builder.onStartTag(token);
  return close + 1;
}
