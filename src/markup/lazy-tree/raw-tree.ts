import { decodeHTML } from 'entities/decode';
import { foreignContent, html, type Token } from 'parse5';
import { emptyAttributes, toAttribs } from '../attributes.js';
import { AttributeCursor } from '../fast-lane/attribute-cursor.js';
import { readAttributes } from '../fast-lane/attributes.js';
import type { Source } from '../fast-lane/source.js';

/** A node of a raw tree. 0 stands for none. */
export type RawNode = number;

export enum Kind {
  Html,
  Svg,
  MathMl,
  Text,
  /** The content of an element such as `script`, where `&` is no character reference. */
  RawText,
  Comment,
  Doctype,
  Fragment,
}

/** The numbers that a node consists of. */
enum Field {
  Parent,
  Prev,
  Next,
  First,
  Last,
  Kind,
  Name,
  From,
  To,
  Count,
}

/** The namespaces of the first three kinds. */
export const NAMESPACES = [html.NS.HTML, html.NS.SVG, html.NS.MATHML];

/** The names that parse5 has a number for. A tree numbers any others from `OTHER_NAMES` on. */
const NAMES: string[] = [''];
for (const name of Object.values(html.TAG_NAMES)) NAMES[html.getTagID(name)] = name;
const OTHER_NAMES = 256;

/** About how much markup there is to a node, on a page that has many. */
const BYTES_PER_NODE = 48;

/** The nodes as the tree builder leaves them: in their places, but with their text and attributes as ranges of the source. */
export class RawTree {
  /** One more than the last node. */
  size = 1;
  /** For each control, the form that was open. */
  readonly forms = new Map<RawNode, RawNode>();
  private fields: Int32Array;
  private readonly otherNames: string[] = [];
  /** The text or attributes that had to be read during the parse. For such a node, `from` is an index here, and `to` is 0. */
  private readonly contents: (string | Token.Attribute[])[] = [];

  constructor(readonly source: Source) {
    this.fields = new Int32Array((Math.ceil(source.length / BYTES_PER_NODE) + 8) * Field.Count);
  }

  add(kind: Kind, from: number, to: number): RawNode {
    const node = this.size++;
    if (this.size * Field.Count > this.fields.length) this.grow();
    this.set(node, Field.Kind, kind);
    this.set(node, Field.From, from);
    this.set(node, Field.To, to);
    return node;
  }

  addElement(kind: Kind, name: string, tagID: html.TAG_ID, from: number, to: number): RawNode {
    const node = this.add(kind, from, to);
    this.set(node, Field.Name, tagID || OTHER_NAMES + this.otherNames.push(name) - 1);
    return node;
  }

  /** Gives a node text or attributes in place of its range. */
  setContent(node: RawNode, content: string | Token.Attribute[]): RawNode {
    this.set(node, Field.From, this.contents.push(content) - 1);
    this.set(node, Field.To, 0);
    return node;
  }

  /** Adds a node that has no parent, before one of the children or at the end. */
  insert(parent: RawNode, child: RawNode, before: RawNode): void {
    const prev = before ? this.prev(before) : this.last(parent);
    this.set(child, Field.Parent, parent);
    this.link(parent, prev, child);
    this.link(parent, child, before);
  }

  remove(node: RawNode): void {
    if (this.parent(node)) this.link(this.parent(node), this.prev(node), this.next(node));
    for (const field of [Field.Parent, Field.Prev, Field.Next]) this.set(node, field, 0);
  }

  parent(node: RawNode): RawNode {
    return this.get(node, Field.Parent);
  }

  prev(node: RawNode): RawNode {
    return this.get(node, Field.Prev);
  }

  next(node: RawNode): RawNode {
    return this.get(node, Field.Next);
  }

  first(node: RawNode): RawNode {
    return this.get(node, Field.First);
  }

  last(node: RawNode): RawNode {
    return this.get(node, Field.Last);
  }

  children(node: RawNode): RawNode[] {
    const children = [];
    for (let child = this.first(node); child; child = this.next(child)) children.push(child);
    return children;
  }

  /** The next node in document order that is not inside this one, but is inside `root`. */
  after(node: RawNode, root: RawNode): RawNode {
    while (node !== root && !this.next(node)) node = this.parent(node);
    return node === root ? 0 : this.next(node);
  }

  kind(node: RawNode): Kind {
    return this.get(node, Field.Kind);
  }

  isElement(node: RawNode): boolean {
    return this.kind(node) <= Kind.MathMl;
  }

  isText(node: RawNode): boolean {
    return this.kind(node) === Kind.Text || this.kind(node) === Kind.RawText;
  }

  name(node: RawNode): string {
    const index = this.get(node, Field.Name);
    return (index < OTHER_NAMES ? NAMES[index] : this.otherNames[index - OTHER_NAMES]) as string;
  }

  tagID(node: RawNode): html.TAG_ID {
    const index = this.get(node, Field.Name);
    return index < OTHER_NAMES ? index : html.TAG_ID.UNKNOWN;
  }

  namespace(node: RawNode): html.NS | undefined {
    return this.isElement(node) ? NAMESPACES[this.kind(node)] : undefined;
  }

  /** Where its text or attributes start in the source. */
  from(node: RawNode): number {
    return this.get(node, Field.From);
  }

  /** Where they end, or 0 if they were read during the parse. */
  to(node: RawNode): number {
    return this.get(node, Field.To);
  }

  /** The text of a text node or a comment. */
  text(node: RawNode): string {
    if (!this.to(node)) return this.contents[this.from(node)] as string;
    return this.source.text(
      this.from(node),
      this.to(node),
      this.kind(node) === Kind.Text ? decodeHTML : undefined,
    );
  }

  /** A cursor before the attributes of an element, unless they have been read already. */
  cursor(node: RawNode): AttributeCursor | undefined {
    return this.to(node) ? new AttributeCursor(this.source, this.from(node)) : undefined;
  }

  /** The attributes of an element, as parse5 lists them. */
  attributes(node: RawNode): Token.Attribute[] {
    const cursor = this.cursor(node);
    return cursor ? readAttributes(cursor) : (this.contents[this.from(node)] as Token.Attribute[]);
  }

  /** A new attribute map for an element. */
  attribs(node: RawNode): Record<string, string> {
    const kind = this.kind(node);
    const cursor = kind === Kind.Html && this.cursor(node);
    if (cursor) {
      const attribs = emptyAttributes();
      while (cursor.next()) attribs[cursor.name()] ??= cursor.value();
      return attribs;
    }
    // The tree builder gives some names of SVG and MathML their capitals, but only in a list that it can see.
    const token = { attrs: this.attributes(node) } as Token.TagToken;
    if (kind === Kind.Svg) foreignContent.adjustTokenSVGAttrs(token);
    if (kind === Kind.MathMl) foreignContent.adjustTokenMathMLAttrs(token);
    return toAttribs(token.attrs);
  }

  /** Makes two nodes neighbours. Either may be none, which makes the other the first or last child. */
  private link(parent: RawNode, prev: RawNode, next: RawNode): void {
    if (prev) this.set(prev, Field.Next, next);
    else this.set(parent, Field.First, next);
    if (next) this.set(next, Field.Prev, prev);
    else this.set(parent, Field.Last, prev);
  }

  private get(node: RawNode, field: Field): number {
    return this.fields[node * Field.Count + field] as number;
  }

  private set(node: RawNode, field: Field, value: number): void {
    this.fields[node * Field.Count + field] = value;
  }

  private grow(): void {
    const fields = new Int32Array(2 * this.fields.length);
    fields.set(this.fields);
    this.fields = fields;
  }
}
