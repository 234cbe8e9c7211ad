import { decodeHTMLAttribute } from 'entities/decode';
import { Token } from 'parse5';
import { emptyAttributes, toAttribs } from '../attributes.js';
import { BYTES, checkTreeSize } from '../limits.js';
import { CLOSE, isSpace, skipSpace, SLASH } from './characters.js';
import { nameAt } from './names.js';
import type { Source } from './source.js';

const EQUALS = 0x3d;
const QUOTE = 0x22;
const APOSTROPHE = 0x27;

/** Up to this many attributes, comparing names is quicker than keeping a set of them. */
const FEW = 16;

/** Until its element is made, an attribute is held several times over. */
const PENDING_BYTES = 8 * BYTES.attribute;

const MAX_SEARCHED = 2048;

/**
 * The rest of a tag whose attributes are written in the usual way. No unquoted value ends in `/`, so a last `/` means
 * that the tag closes itself. The bound on their number keeps the pattern's own stack small.
 */
const USUAL =
  /(?:[\t\n\f\r ]+[^\t\n\f\r />="']+(?:="[^"]*"|='[^']*'|=[^\t\n\f\r >"']*[^\t\n\f\r />"'](?!\/))?){0,64}[\t\n\f\r ]*\/?>/y;

type Tag = Pick<Token.TagToken, 'attrs' | 'selfClosing'>;

/** Attributes that have not been read. To the tree builder it is an empty list, which it hands on to our adapter. */
export class AttributeRange {
  /** So the tree builder's loops pass over it, and it does not count against the limits. */
  readonly length = 0;
  /** Whether an element has it already. The tree builder copies formatting elements. */
  isUsed = false;
  private list: Token.Attribute[] | undefined = undefined;

  constructor(
    private readonly source: Source,
    private readonly from: number,
    private readonly to: number,
  ) {}

  /** Whether the attributes, exactly as written, match a pattern, or are too long to be searched again and again. */
  mayMatch(pattern: RegExp): boolean {
    return this.to - this.from > MAX_SEARCHED || pattern.test(this.source.markup.slice(this.from, this.to));
  }

  /** The attributes as parse5 lists them. */
  read(): Token.Attribute[] {
    if (this.list) return this.list;
    const tag: Tag = { attrs: [], selfClosing: false };
    readAttributes(this.source, this.from, tag);
    return (this.list = tag.attrs);
  }

  /** The attribute map. The usual form needs no list on the way, and has no spaces around `=`. */
  toAttribs(): Record<string, string> {
    if (this.list) return toAttribs(this.list);
    const { source, to } = this;
    const attribs = emptyAttributes();
    const attribute = { name: '', value: '' };
    for (let at = this.from; at < to;) {
      const code = source.markup.charCodeAt(at);
      if (code === SLASH || isSpace(code)) {
        at++;
        continue;
      }
      const { text, length } = nameAt(source, at, EQUALS);
      at += length;
      attribute.value = '';
      if (source.markup.charCodeAt(at) === EQUALS) at = readValue(source, at + 1, attribute);
      attribs[text] ??= attribute.value;
    }
    return attribs;
  }

  /** The tree builder calls this to compare formatting elements. */
  map<Result>(project: (attribute: Token.Attribute) => Result): Result[] {
    return this.read().map(project);
  }
}

/** Like {@link readAttributes}, but gives the tag a range in place of a list, unless it is written in an unusual way. */
export function skipAttributes(source: Source, from: number, tag: Tag): number {
  USUAL.lastIndex = from;
  if (!USUAL.test(source.markup)) return readAttributes(source, from, tag);
  const close = USUAL.lastIndex - 1;
  tag.selfClosing = source.markup.charCodeAt(close - 1) === SLASH;
  tag.attrs = new AttributeRange(source, from, close) as unknown as Token.Attribute[];
  return close;
}

/**
 * Reads the rest of a tag, and returns the place of its `>`, or the end of the page. Of two attributes of one name, the
 * first counts. https://html.spec.whatwg.org/#before-attribute-name-state
 */
export function readAttributes(source: Source, at: number, tag: Tag): number {
  const { markup, length } = source;
  let names: Set<string> | undefined;
  while (at < length) {
    const code = markup.charCodeAt(at);
    if (code === CLOSE) return at;
    tag.selfClosing = code === SLASH;
    if (code === SLASH || isSpace(code)) {
      at++;
      continue;
    }
    const { text: name, length: nameLength } = nameAt(source, at, EQUALS);
    const attribute = { name, value: '' };
    at = skipSpace(markup, at + nameLength);
    if (markup.charCodeAt(at) === EQUALS) at = readValue(source, skipSpace(markup, at + 1), attribute);

    const { attrs } = tag;
    if (attrs.length === FEW) names ??= new Set(attrs.map((each) => each.name));
    if (names ? names.has(name) : Token.getTokenAttr(tag as Token.TagToken, name) !== null) continue;
    if (names) checkTreeSize(names.add(name).size * PENDING_BYTES);
    // A first push would reserve room for seventeen.
    if (attrs.length === 0) tag.attrs = [attribute];
    else attrs.push(attribute);
  }
  return length;
}

/** Gives an attribute the value that starts at a place, and returns the place after it. */
function readValue(source: Source, start: number, attribute: Token.Attribute): number {
  const { markup, length } = source;
  const first = markup.charCodeAt(start);
  const isQuoted = first === QUOTE || first === APOSTROPHE;
  let end = start;
  if (isQuoted) end = markup.indexOf(first === QUOTE ? '"' : "'", ++start);
  else while (end < length && markup.charCodeAt(end) !== CLOSE && !isSpace(markup.charCodeAt(end))) end++;
  if (end === -1) return length;
  attribute.value = source.text(start, end, decodeHTMLAttribute);
  return isQuoted ? end + 1 : end;
}
