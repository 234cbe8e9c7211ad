import { decodeHTMLAttribute } from 'entities/decode';
import { Token } from 'parse5';
import { BYTES, checkTreeSize } from '../limits.js';
import type { TreeBuilder } from '../tree-adapter.js';
import { nameAt, type Name } from './names.js';
import type { Source } from './source.js';

const { START_TAG, END_TAG } = Token.TokenType;
const SLASH = 0x2f;
const EQUALS = 0x3d;
const CLOSE = 0x3e;
const QUOTE = 0x22;
const APOSTROPHE = 0x27;

/** Up to this many attributes, comparing names is quicker than keeping a set of them. */
const FEW = 16;

/** Until its element is made, an attribute is held several times over. */
const PENDING_BYTES = 8 * BYTES.attribute;

export const isSpace = (code: number): boolean =>
  code === 0x20 || code === 0x0a || code === 0x09 || code === 0x0c || code === 0x0d;

export const isLetter = (code: number): boolean => (code | 0x20) >= 0x61 && (code | 0x20) <= 0x7a;

/** The first place from `at` on that is not white space. */
export function skipSpace({ markup, length }: Source, at: number): number {
  while (at < length && isSpace(markup.charCodeAt(at))) at++;
  return at;
}

/** Reads the start and end tags of one page. https://html.spec.whatwg.org/#tag-name-state */
export class TagScanner {
  /** The name in the latest tag. */
  lastName = '';
  private at = 0;

  constructor(
    private readonly source: Source,
    private readonly builder: TreeBuilder,
  ) {}

  /** Whether the `<` at `open` begins a tag. */
  startsAt(open: number): boolean {
    const { markup } = this.source;
    const next = markup.charCodeAt(open + 1);
    return isLetter(next === SLASH ? markup.charCodeAt(open + 2) : next);
  }

  /** Hands the tag at `open` to the tree builder, and returns its end. A tag that the page cuts short is dropped. */
  scan(open: number): number {
    const { source, builder } = this;
    const isEnd = source.markup.charCodeAt(open + 1) === SLASH;
    this.at = open + (isEnd ? 2 : 1);
    const { text: tagName, tagID } = this.name(CLOSE);
    this.lastName = tagName;
    const token: Token.TagToken = {
      type: isEnd ? END_TAG : START_TAG,
      tagName,
      tagID,
      selfClosing: false,
      ackSelfClosing: false,
      attrs: [],
      location: null,
    };
    if (!this.attributes(token)) return source.length;
    if (isEnd) builder.onEndTag(token);
    else builder.onStartTag(token);
    return this.at + 1;
  }

  /** Reads up to the closing `>`, and tells whether there is one. Of two attributes of one name, the first counts. */
  private attributes(token: Token.TagToken): boolean {
    const { markup, length } = this.source;
    let names: Set<string> | undefined;
    while (this.at < length) {
      const code = markup.charCodeAt(this.at);
      if (code === CLOSE) return true;
      token.selfClosing = code === SLASH;
      if (code === SLASH || isSpace(code)) {
        this.at++;
        continue;
      }
      const name = this.name(EQUALS).text;
      const attribute = { name, value: this.value() };
      const { attrs } = token;
      if (attrs.length === FEW) names ??= new Set(attrs.map((each) => each.name));
      if (names ? names.has(name) : Token.getTokenAttr(token, name) !== null) continue;
      if (names) checkTreeSize(names.add(name).size * PENDING_BYTES);
      // A first push would reserve room for seventeen.
      if (attrs.length === 0) token.attrs = [attribute];
      else attrs.push(attribute);
    }
    return false;
  }

  /** Its first character may be anything, even `stop`. */
  private name(stop: number): Name {
    const { source, at: start } = this;
    const { markup, length } = source;
    let at = start;
    let hash = 0;
    for (; at < length; at++) {
      const code = markup.charCodeAt(at);
      if (
        code <= CLOSE &&
        (code === CLOSE || code === SLASH || isSpace(code) || (code === stop && at > start))
      )
        break;
      hash = (hash * 31 + code) & 0xfffff;
    }
    this.at = at;
    return nameAt(source, start, at, hash);
  }

  /** The value after an attribute's name. It is empty when there is none. */
  private value(): string {
    const { source } = this;
    const { markup, length } = source;
    this.at = skipSpace(source, this.at);
    if (markup.charCodeAt(this.at) !== EQUALS) return '';
    let start = skipSpace(source, this.at + 1);
    let end = start;
    const first = markup.charCodeAt(start);
    if (first === QUOTE || first === APOSTROPHE) {
      end = markup.indexOf(first === QUOTE ? '"' : "'", ++start);
      if (end === -1) end = length;
      this.at = end + 1;
    } else {
      while (end < length && markup.charCodeAt(end) !== CLOSE && !isSpace(markup.charCodeAt(end))) end++;
      this.at = end;
    }
    return source.text(start, end, decodeHTMLAttribute);
  }
}
