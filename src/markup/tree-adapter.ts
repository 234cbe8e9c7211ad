import { isText, type ChildNode, type Element, type ParentNode } from 'domhandler';
import { html, type Parser, type Token, type TreeAdapter } from 'parse5';
import { adapter, type Htmlparser2TreeAdapterMap } from 'parse5-htmlparser2-tree-adapter';
import { emptyAttributes } from './attributes.js';
import { CONTROLS, formOwners } from './form-owners.js';
import { checkDepth, checkGrowth } from './limits.js';
import { baseWith, LeanText } from './lean-node.js';
import { HtmlElement, isElement, type HtmlDocument } from './nodes.js';

export type TreeBuilder = Parser<Htmlparser2TreeAdapterMap>;

type Adapter = TreeAdapter<Htmlparser2TreeAdapterMap>;
type Replaced =
  'createDocument' | 'createElement' | 'adoptAttributes' | 'getAttrList' | 'onItemPush' | 'onItemPop';

// One prototype serves every page: an object of closures for each would keep undoing V8's work on parse5.
const Base = baseWith<Omit<Adapter, Replaced>>({ ...adapter, appendChild, insertText });

/** The htmlparser2 tree adapter, made to build one given document out of our own nodes. */
export class DocumentAdapter extends Base implements Adapter {
  /** The `noscript` elements made so far. */
  readonly noscripts: HtmlElement[] = [];
  /** The parser at work, which knows the form that is open. */
  builder: TreeBuilder | undefined;
  private depth = 0;
  private growth: number;

  constructor(
    private readonly document: HtmlDocument,
    markupLength: number,
  ) {
    super();
    this.growth = 0 - (markupLength >> 1);
  }

  /** For markup that comes piece by piece. What earlier pieces did not use of their allowance lapses. */
  allowFor(markupLength: number): void {
    this.growth = Math.max(this.growth, 0) - (markupLength >> 1);
  }

  createDocument(): HtmlDocument {
    return this.document;
  }

  createElement(name: string, namespace: html.NS, attributes: Token.Attribute[]): HtmlElement {
    checkGrowth((this.growth += 1 + attributes.length), this.document.url);
    const element = new HtmlElement(name, adopt(emptyAttributes(), attributes), this.document, namespace);
    if (name === 'noscript' && namespace === html.NS.HTML) this.noscripts.push(element);
    const form = this.builder?.formElement;
    if (isElement(form) && CONTROLS.includes(name)) formOwners.set(element, form);
    return element;
  }

  adoptAttributes({ attribs }: Element, attributes: Token.Attribute[]): void {
    for (const { name, value } of attributes) attribs[name] ??= value;
  }

  getAttrList({ attribs }: Element): Token.Attribute[] {
    return Object.entries(attribs).map(([name, value]) => ({ name, value }));
  }

  onItemPush(): void {
    checkDepth(++this.depth, this.document.url);
  }

  onItemPop(): void {
    this.depth--;
  }
}

// Names keep their prefix, as in a browser's getAttribute('xlink:href').
function adopt(attribs: Record<string, string>, attributes: Token.Attribute[]): Record<string, string> {
  for (const { prefix, name, value } of attributes) attribs[prefix ? `${prefix}:${name}` : name] = value;
  return attribs;
}

const lastChildOf = ({ children }: ParentNode): ChildNode | undefined =>
  children.length > 0 ? children[children.length - 1] : undefined;

/** Adds a node that has no parent yet. */
export function appendChild(parent: ParentNode, node: ChildNode): void {
  const last = lastChildOf(parent);
  node.parent = parent;
  if (last) {
    last.next = node;
    node.prev = last;
    parent.children.push(node);
  } else {
    // A first push reserves room for seventeen children, and most elements have one.
    parent.children = [node];
  }
}

/** Adds text, joining it to any that comes just before. */
export function insertText(parent: ParentNode, text: string): void {
  const last = lastChildOf(parent);
  if (last && isText(last)) last.data += text;
  else appendChild(parent, new LeanText(text));
}
