import { isText, type ChildNode, type Comment, type Element, type ParentNode } from 'domhandler';
import { html, type Token, type TreeAdapter } from 'parse5';
import { adapter, type Htmlparser2TreeAdapterMap } from 'parse5-htmlparser2-tree-adapter';
import { toAttribs } from './attributes.js';
import { formOwners, isControl } from './form-owners.js';
import { BYTES } from './limits.js';
import { baseWith, LeanText } from './lean-node.js';
import { HtmlElement, isElement, type HtmlDocument } from './nodes.js';
import type { TreeBuilder } from './tree-builder.js';
import { TreeMeter } from './tree-meter.js';

type Adapter = TreeAdapter<Htmlparser2TreeAdapterMap>;
type Replaced =
  | 'createDocument'
  | 'createCommentNode'
  | 'insertText'
  | 'insertTextBefore'
  | 'createElement'
  | 'adoptAttributes'
  | 'getAttrList'
  | 'onItemPush'
  | 'onItemPop';

// One prototype serves every page: an object of closures for each would keep undoing V8's work on parse5.
const Base = baseWith<Omit<Adapter, Replaced>>({ ...adapter, appendChild });

/** The htmlparser2 tree adapter, made to build one given document out of our own nodes. */
export class DocumentAdapter extends Base implements Adapter {
  /** The `noscript` elements made so far. */
  readonly noscripts: HtmlElement[] = [];
  readonly meter: TreeMeter;
  private builder: TreeBuilder | undefined;

  constructor(
    private readonly document: HtmlDocument,
    markupLength: number,
  ) {
    super();
    this.meter = new TreeMeter(document.url, markupLength);
  }

  /** Names the parser at work, which knows the form that is open. An earlier parser's open elements count no more. */
  use(builder: TreeBuilder): TreeBuilder {
    this.meter.depth = builder.openElements.stackTop + 1;
    return (this.builder = builder);
  }

  createCommentNode(data: string): Comment {
    this.meter.add(BYTES.text);
    return adapter.createCommentNode(data);
  }

  insertText(parent: ParentNode, text: string): void {
    this.meter.add(insertText(parent, text));
  }

  insertTextBefore(parent: ParentNode, text: string, reference: ChildNode): void {
    this.meter.add(BYTES.text);
    adapter.insertTextBefore(parent, text, reference);
  }

  createDocument(): HtmlDocument {
    return this.document;
  }

  createElement(name: string, namespace: html.NS, attributes: Token.Attribute[]): HtmlElement {
    this.meter.addElement(attributes.length);
    const element = new HtmlElement(name, toAttribs(attributes), this.document, namespace);
    if (name === 'noscript' && namespace === html.NS.HTML) this.noscripts.push(element);
    const form = this.builder?.formElement;
    if (isElement(form) && isControl(name)) formOwners.set(element, form);
    return element;
  }

  adoptAttributes({ attribs }: Element, attributes: Token.Attribute[]): void {
    this.meter.add(attributes.length * BYTES.attribute);
    for (const { name, value } of attributes) attribs[name] ??= value;
  }

  getAttrList({ attribs }: Element): Token.Attribute[] {
    return Object.entries(attribs).map(([name, value]) => ({ name, value }));
  }

  onItemPush(): void {
    this.meter.open();
  }

  onItemPop(): void {
    this.meter.depth--;
  }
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

/** Adds text, joining it to any that comes just before. Returns about how many bytes that takes. */
export function insertText(parent: ParentNode, text: string): number {
  const last = lastChildOf(parent);
  if (last && isText(last)) {
    last.data += text;
    return BYTES.joint;
  }
  appendChild(parent, new LeanText(text));
  return BYTES.text;
}
