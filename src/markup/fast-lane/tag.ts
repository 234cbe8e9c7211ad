import { decodeHTMLAttribute } from 'entities/decode';
import { html, Token } from 'parse5';
import { detach } from '../detach.js';
import type { TreeBuilder } from '../tree-adapter.js';

const { START_TAG, END_TAG } = Token.TokenType;
const SLASH = 0x2f;
const EQUALS = 0x3d;
const CLOSE = 0x3e;

/** Up to this many attributes, comparing names is quicker than keeping a set of them. */
const FEW = 16;

const isSpace = (code: number): boolean =>
  code === 0x20 || code === 0x0a || code === 0x09 || code === 0x0c || code === 0x0d;

export const isLetter = (code: number): boolean => (code | 0x20) >= 0x61 && (code | 0x20) <= 0x7a;

/** The first place from `at` on that is not white space. */
export function skipSpace(source: string, at: number): number {
  while (at < source.length && isSpace(source.charCodeAt(at))) at++;
  return at;
}

/** Reads the start and end tags of one page. https://html.spec.whatwg.org/#tag-name-state */
export class TagScanner {
  /** The name in the latest tag. */
  lastName = '';
  private at = 0;

  constructor(
    private readonly source: string,
    private readonly builder: TreeBuilder,
  ) {}

  /** Whether the `<` at `open` begins a tag. */
  startsAt(open: number): boolean {
    const next = this.source.charCodeAt(open + 1);
    return isLetter(next === SLASH ? this.source.charCodeAt(open + 2) : next);
  }

  /** Hands the tag at `open` to the tree builder, and returns its end. A tag that the page cuts short is dropped. */
  scan(open: number): number {
    const { source, builder } = this;
    const isEnd = source.charCodeAt(open + 1) === SLASH;
    this.at = open + (isEnd ? 2 : 1);
    const tagName = (this.lastName = detach(this.name(CLOSE)));
    const token: Token.TagToken = {
      type: isEnd ? END_TAG : START_TAG,
      tagName,
      tagID: html.getTagID(tagName),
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
    const { source } = this;
    let names: Set<string> | undefined;
    while (this.at < source.length) {
      const code = source.charCodeAt(this.at);
      if (code === CLOSE) return true;
      token.selfClosing = code === SLASH;
      if (code === SLASH || isSpace(code)) {
        this.at++;
        continue;
      }
      const name = this.name(EQUALS);
      const value = this.value();
      const { attrs } = token;
      if (attrs.length === FEW) names ??= new Set(attrs.map((each) => each.name));
      if (names ? names.has(name) : Token.getTokenAttr(token, name) !== null) continue;
      names?.add(name);
      const attribute = { name, value: value.includes('&') ? decodeHTMLAttribute(value) : value };
      // A first push would reserve room for seventeen.
      if (attrs.length === 0) token.attrs = [attribute];
      else attrs.push(attribute);
    }
    return false;
  }

  /** A name in ASCII lower case. Its first character may be anything, even `stop`. */
  private name(stop: number): string {
    const { source, at: start } = this;
    let at = start;
    let hasCapitals = false;
    for (; at < source.length; at++) {
      const code = source.charCodeAt(at);
      if (code > 0x5a) continue;
      if (code >= 0x41) hasCapitals = true;
      else if (code === CLOSE || code === SLASH || isSpace(code) || (code === stop && at > start)) break;
    }
    this.at = at;
    const name = source.slice(start, at);
    return hasCapitals ? name.replace(/[A-Z]+/g, (capitals) => capitals.toLowerCase()) : name;
  }

  /** The value after an attribute's name, as written. It is empty when there is none. */
  private value(): string {
    const { source } = this;
    this.at = skipSpace(source, this.at);
    if (source.charCodeAt(this.at) !== EQUALS) return '';
    const start = skipSpace(source, this.at + 1);
    const quote = source[start];
    if (quote === '"' || quote === "'") {
      const end = source.indexOf(quote, start + 1);
      this.at = end === -1 ? source.length : end + 1;
      return source.slice(start + 1, end);
    }
    let end = start;
    while (end < source.length && source.charCodeAt(end) !== CLOSE && !isSpace(source.charCodeAt(end))) end++;
    this.at = end;
    return source.slice(start, end);
  }
}
