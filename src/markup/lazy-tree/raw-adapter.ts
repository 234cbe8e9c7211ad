import { Document, type ChildNode } from 'domhandler';
import { html, type Token } from 'parse5';
import { adapter } from 'parse5-htmlparser2-tree-adapter';
import type { AttributeRange } from '../fast-lane/attributes.js';
import type { Name } from '../fast-lane/names.js';
import type { TextRange } from '../fast-lane/text.js';
import { isControl } from '../form-owners.js';
import { BYTES } from '../limits.js';
import type { TreeBuilder } from '../tree-builder.js';
import type { TreeMeter } from '../tree-meter.js';
import { Kind, NAMESPACES, type RawNode, type RawTree } from './raw-tree.js';

type Attributes = AttributeRange | Token.Attribute[];

/**
 * The part of a tree adapter that parse5 needs when it tracks no source locations. It makes raw nodes, and counts
 * what their domhandler nodes would take against the limits.
 */
export class RawAdapter {
  /** The `noscript` elements made so far. */
  readonly noscripts: RawNode[] = [];
  builder: TreeBuilder | undefined = undefined;
  mode: html.DOCUMENT_MODE | undefined = undefined;
  doctype: [RawNode, ChildNode] | undefined = undefined;
  /** The attribute names of `html` and `body`, whose tags a page may repeat thousands of times. */
  private readonly adopted = new Map<RawNode, Set<string>>();

  constructor(
    readonly tree: RawTree,
    private readonly meter: TreeMeter,
  ) {}

  /** Adds an element whose `count` attributes are a range of the source. */
  appendElement(
    parent: RawNode,
    kind: Kind,
    { text, tagID }: Name,
    from: number,
    to: number,
    count: number,
  ): RawNode {
    const element = this.tree.addElement(kind, text, tagID, from, to);
    this.account(element, text, count);
    this.tree.insert(parent, element, 0);
    return element;
  }

  /** Adds the text in a range of the source, unless that is empty. */
  appendText(parent: RawNode, from: number, to: number): void {
    if (to > from) this.placeText(parent, this.tree.add(Kind.Text, from, to), 0);
  }

  createDocument(): RawNode {
    return this.createDocumentFragment();
  }

  createDocumentFragment(): RawNode {
    return this.tree.add(Kind.Fragment, 0, 0);
  }

  createElement(name: string, namespace: html.NS, attributes: Attributes): RawNode {
    const { tree } = this;
    const kind = NAMESPACES.indexOf(namespace) as Kind;
    let element: RawNode;
    if (Array.isArray(attributes) || attributes.count === undefined) {
      // Copies of an element share the strings of its attributes, as they may be long and the copies many.
      const list = listOf(attributes);
      element = tree.setContent(tree.addElement(kind, name, html.getTagID(name), 0, 0), list);
      this.account(element, name, list.length);
    } else {
      element = tree.addElement(kind, name, html.getTagID(name), attributes.from, attributes.to);
      this.account(element, name, attributes.count);
      attributes.count = undefined;
    }
    if (name === 'noscript' && kind === Kind.Html) this.noscripts.push(element);
    return element;
  }

  /** Counts a new element against the limits, and records the form of a control. */
  private account(element: RawNode, name: string, attributes: number): void {
    this.meter.addElement(attributes);
    const form = this.builder?.formElement as unknown as RawNode | null;
    if (form && isControl(name)) this.tree.forms.set(element, form);
  }

  createCommentNode({ from, to }: TextRange): RawNode {
    this.meter.add(BYTES.text);
    return this.tree.add(Kind.Comment, from, to);
  }

  setDocumentType(document: RawNode, name: string, publicId: string, systemId: string): void {
    const holder = new Document([]);
    adapter.setDocumentType(holder, name, publicId, systemId);
    this.doctype = [this.tree.add(Kind.Doctype, 0, 0), holder.children[0] as ChildNode];
    this.tree.insert(document, this.doctype[0], 0);
  }

  insertText(parent: RawNode, text: TextRange | string): void {
    this.insertTextBefore(parent, text, 0);
  }

  insertTextBefore(parent: RawNode, text: TextRange | string, before: RawNode): void {
    const { tree } = this;
    const node =
      typeof text === 'string'
        ? tree.setContent(tree.add(Kind.Text, 0, 0), text)
        : tree.add(text.isRaw ? Kind.RawText : Kind.Text, text.from, text.to);
    this.placeText(parent, node, before);
  }

  private placeText(parent: RawNode, text: RawNode, before: RawNode): void {
    const { tree } = this;
    tree.insert(parent, text, before);
    this.meter.add(tree.isText(tree.prev(text)) ? BYTES.joint : BYTES.text);
  }

  appendChild(parent: RawNode, node: RawNode): void {
    this.tree.insert(parent, node, 0);
  }

  insertBefore(parent: RawNode, node: RawNode, before: RawNode): void {
    this.tree.insert(parent, node, before);
  }

  detachNode(node: RawNode): void {
    this.tree.remove(node);
  }

  setTemplateContent(template: RawNode, content: RawNode): void {
    this.tree.insert(template, content, 0);
  }

  adoptAttributes(element: RawNode, attributes: Attributes): void {
    let names = this.adopted.get(element);
    if (!names) {
      const own = [...this.tree.attributes(element)];
      this.tree.setContent(element, own);
      this.adopted.set(element, (names = new Set(own.map(({ name }) => name))));
    }
    for (const attribute of listOf(attributes)) {
      if (names.has(attribute.name)) continue;
      this.meter.add(2 * BYTES.attribute);
      this.tree.attributes(element).push(attribute);
      names.add(attribute.name);
    }
  }

  setDocumentMode(_: RawNode, mode: html.DOCUMENT_MODE): void {
    this.mode = mode;
  }

  getDocumentMode(): html.DOCUMENT_MODE | undefined {
    return this.mode;
  }

  getTemplateContent(template: RawNode): RawNode {
    return this.tree.first(template);
  }

  getFirstChild(parent: RawNode): RawNode {
    return this.tree.first(parent);
  }

  getChildNodes(parent: RawNode): RawNode[] {
    return this.tree.children(parent);
  }

  getParentNode(node: RawNode): RawNode {
    return this.tree.parent(node);
  }

  getAttrList(element: RawNode): Token.Attribute[] {
    return this.tree.attributes(element);
  }

  getTagName(element: RawNode): string {
    return this.tree.name(element);
  }

  getNamespaceURI(element: RawNode): html.NS | undefined {
    return this.tree.namespace(element);
  }

  getNodeSourceCodeLocation(): undefined {
    return undefined;
  }

  onItemPush(): void {
    this.meter.open();
  }

  onItemPop(): void {
    this.meter.depth--;
  }
}

const listOf = (attributes: Attributes): Token.Attribute[] =>
  Array.isArray(attributes) ? attributes : attributes.read();
