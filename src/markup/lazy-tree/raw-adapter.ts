import { Document } from 'domhandler';
import { html, type Token } from 'parse5';
import { adapter } from 'parse5-htmlparser2-tree-adapter';
import type { AttributeRange } from '../fast-lane/attributes.js';
import type { TextRange } from '../fast-lane/text.js';
import { CONTROLS } from '../form-owners.js';
import { BYTES } from '../limits.js';
import type { TreeBuilder } from '../tree-builder.js';
import type { TreeMeter } from '../tree-meter.js';
import { RawNode } from './raw-node.js';

type Attributes = AttributeRange | Token.Attribute[];

/**
 * The part of a tree adapter that parse5 needs when it tracks no source locations. It makes raw nodes.
 * Only elements count against the limits, because only they can be copied: the page's own length bounds the rest.
 */
export class RawAdapter {
  /** The `noscript` elements made so far. */
  readonly noscripts: RawNode[] = [];
  builder: TreeBuilder | undefined = undefined;
  mode: html.DOCUMENT_MODE | undefined = undefined;
  /** The attribute names of `html` and `body`, whose tags a page may repeat thousands of times. */
  private readonly adopted = new Map<RawNode, Set<string>>();

  constructor(private readonly meter: TreeMeter) {}

  createDocument(): RawNode {
    return this.createDocumentFragment();
  }

  createDocumentFragment(): RawNode {
    return new RawNode('fragment', '', undefined, '');
  }

  createElement(name: string, namespace: html.NS, attributes: Attributes): RawNode {
    if (!Array.isArray(attributes)) {
      // Copies can outnumber the page's own elements, so their attributes must be counted.
      if (attributes.isUsed) attributes = attributes.read();
      else attributes.isUsed = true;
    }
    this.meter.addElement(attributes.length);
    this.meter.add(BYTES.rawNode);
    const element = new RawNode('element', name, namespace, attributes);
    if (name === 'noscript' && namespace === html.NS.HTML) this.noscripts.push(element);
    const form = this.builder?.formElement as unknown as RawNode | null | undefined;
    if (form && CONTROLS.includes(name)) element.form = form;
    return element;
  }

  createCommentNode(data: string): RawNode {
    return new RawNode('comment', '', undefined, data);
  }

  setDocumentType(document: RawNode, name: string, publicId: string, systemId: string): void {
    const holder = new Document([]);
    adapter.setDocumentType(holder, name, publicId, systemId);
    const doctype = new RawNode('doctype', '', undefined, '');
    doctype.node = holder.firstChild;
    document.insert(doctype, null);
  }

  insertText(parent: RawNode, text: TextRange | string): void {
    parent.insert(new RawNode('text', '', undefined, text), null);
  }

  insertTextBefore(parent: RawNode, text: TextRange | string, before: RawNode): void {
    parent.insert(new RawNode('text', '', undefined, text), before);
  }

  appendChild(parent: RawNode, node: RawNode): void {
    parent.insert(node, null);
  }

  insertBefore(parent: RawNode, node: RawNode, before: RawNode): void {
    parent.insert(node, before);
  }

  detachNode(node: RawNode): void {
    node.remove();
  }

  setTemplateContent(template: RawNode, content: RawNode): void {
    template.insert(content, null);
  }

  adoptAttributes(element: RawNode, attributes: Attributes): void {
    let names = this.adopted.get(element);
    if (!names) {
      element.content = [...element.attributes()];
      this.adopted.set(element, (names = new Set(element.content.map(({ name }) => name))));
    }
    for (const attribute of Array.isArray(attributes) ? attributes : attributes.read()) {
      if (!names.has(attribute.name)) element.attributes().push(attribute);
      names.add(attribute.name);
    }
  }

  setDocumentMode(_: RawNode, mode: html.DOCUMENT_MODE): void {
    this.mode = mode;
  }

  getDocumentMode(): html.DOCUMENT_MODE | undefined {
    return this.mode;
  }

  getTemplateContent(template: RawNode): RawNode | null {
    return template.first;
  }

  getFirstChild(parent: RawNode): RawNode | null {
    return parent.first;
  }

  getChildNodes(parent: RawNode): RawNode[] {
    return parent.children();
  }

  getParentNode(node: RawNode): RawNode | null {
    return node.parent;
  }

  getAttrList(element: RawNode): Token.Attribute[] {
    return element.attributes();
  }

  getTagName(element: RawNode): string {
    return element.name;
  }

  getNamespaceURI(element: RawNode): html.NS | undefined {
    return element.namespace;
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
