import type { AnyNode } from 'domhandler';
import { foreignContent, html, type Token } from 'parse5';
import { toAttribs } from '../attributes.js';
import type { AttributeRange } from '../fast-lane/attributes.js';
import type { TextRange } from '../fast-lane/text.js';

type Kind = 'element' | 'text' | 'comment' | 'doctype' | 'fragment';

/**
 * A node as the tree builder leaves it: in its place, but with its text or attributes unread.
 * One class serves every kind, so that V8 sees a single shape.
 */
export class RawNode {
  parent: RawNode | null = null;
  prev: RawNode | null = null;
  next: RawNode | null = null;
  first: RawNode | null = null;
  last: RawNode | null = null;
  /** For a control, the form that was open. */
  form: RawNode | null = null;
  /** The domhandler node for it, once something has asked for that. */
  node: AnyNode | null = null;
  /** Whether everything below it has its domhandler node. Those are then the truth, as a caller may change them. */
  isBuilt = false;

  constructor(
    readonly kind: Kind,
    readonly name: string,
    readonly namespace: html.NS | undefined,
    public content: AttributeRange | Token.Attribute[] | TextRange | string,
  ) {}

  /** The text of a text node or a comment. */
  text(): string {
    const content = this.content as TextRange | string;
    return typeof content === 'string' ? content : content.read();
  }

  /** The attributes of an element, as parse5 lists them. */
  attributes(): Token.Attribute[] {
    const content = this.content as AttributeRange | Token.Attribute[];
    return Array.isArray(content) ? content : content.read();
  }

  /** A new attribute map for an element. */
  attribs(): Record<string, string> {
    const { namespace, content } = this;
    if (namespace === html.NS.HTML && !Array.isArray(content)) return (content as AttributeRange).toAttribs();
    // The tree builder gives some names of SVG and MathML their capitals, but only in a list that it can see.
    const token = { attrs: this.attributes() } as Token.TagToken;
    if (namespace === html.NS.SVG) foreignContent.adjustTokenSVGAttrs(token);
    if (namespace === html.NS.MATHML) foreignContent.adjustTokenMathMLAttrs(token);
    return toAttribs(token.attrs);
  }

  /** Adds a node that has no parent, before one of the children or at the end. */
  insert(child: RawNode, before: RawNode | null): void {
    const prev = before ? before.prev : this.last;
    child.parent = this;
    child.prev = prev;
    child.next = before;
    if (prev) prev.next = child;
    else this.first = child;
    if (before) before.prev = child;
    else this.last = child;
  }

  remove(): void {
    const { parent, prev, next } = this;
    if (!parent) return;
    if (prev) prev.next = next;
    else parent.first = next;
    if (next) next.prev = prev;
    else parent.last = prev;
    this.parent = this.prev = this.next = null;
  }

  /** The next node in document order that is not inside this one, but is inside `root`. */
  after(root: RawNode): RawNode | null {
    let { next, parent } = this;
    while (!next && parent && parent !== root) ({ next, parent } = parent);
    return next;
  }

  children(): RawNode[] {
    const children = [];
    for (let child = this.first; child; child = child.next) children.push(child);
    return children;
  }
}
