import type { ChildNode, ParentNode } from 'domhandler';
import { elementType } from '../lean-node.js';
import { HtmlDocument, HtmlElement } from '../nodes.js';
import { build, linkForm } from './build.js';
import type { Searchable, Unbuilt } from './candidates.js';
import { lazyProperty, setSupplier } from './lazy-property.js';
import type { RawNode } from './raw-node.js';

/** After this many searches from one node, it is cheaper to make everything below it than to filter raw nodes again. */
const MAX_RAW_SEARCHES = 32;

/**
 * Supplies a node's links, and makes the nodes that they lead to when they are first used. `build` itself links nodes
 * through these setters, which is safe because it marks a raw node as built before it starts on its children.
 */
class Links implements Searchable {
  #raw: RawNode | undefined;
  #searches = 0;
  #parent: ParentNode | null = null;
  #prev: ChildNode | null = null;
  #next: ChildNode | null = null;
  #children: ChildNode[] = [];

  constructor(
    raw: RawNode,
    private readonly document: HtmlDocument,
  ) {
    this.#raw = raw;
  }

  get parent(): ParentNode | null {
    return this.#raw?.parent ? nodeOf(this.#raw.parent, this.document) : this.#parent;
  }
  set parent(parent: ParentNode | null) {
    this.#withSiblings().#parent = parent;
  }
  get prev(): ChildNode | null {
    return this.#withSiblings().#prev;
  }
  set prev(prev: ChildNode | null) {
    this.#withSiblings().#prev = prev;
  }
  get next(): ChildNode | null {
    return this.#withSiblings().#next;
  }
  set next(next: ChildNode | null) {
    this.#withSiblings().#next = next;
  }
  get children(): ChildNode[] {
    return this.#withChildren().#children;
  }
  set children(children: ChildNode[]) {
    this.#withChildren().#children = children;
  }

  unbuilt(): Unbuilt | undefined {
    const root = this.#raw;
    if (!root || root.isBuilt || ++this.#searches > MAX_RAW_SEARCHES) return undefined;
    return { root, elementOf: (raw) => nodeOf(raw, this.document) as HtmlElement };
  }

  #withChildren(): this {
    if (this.#raw?.parent) this.#build(this.#raw);
    else this.#withSiblings();
    return this;
  }

  /** Makes everything below the node's parent. It then lets go of the raw tree, so that this can be freed. */
  #withSiblings(): this {
    const raw = this.#raw;
    this.#raw = undefined;
    if (raw) this.#build(raw.parent ?? raw);
    return this;
  }

  #build(root: RawNode): void {
    if (!root.isBuilt) build(root, this.document, (raw) => nodeOf(raw, this.document));
  }
}

const defineChildren = lazyProperty('children');
const LINKS = [lazyProperty('next'), lazyProperty('prev'), lazyProperty('parent'), defineChildren];

/** A document whose nodes are made on demand. */
export function lazyDocument(root: RawNode, url: string | undefined, encoding: string): HtmlDocument {
  const document = new HtmlDocument(url, encoding, false);
  defineChildren(document);
  setSupplier(document, new Links(root, document));
  return (root.node = document);
}

/** The one node for a raw element. If its parent's children have not been made yet, its links are lazy. */
function nodeOf(raw: RawNode, document: HtmlDocument): ParentNode {
  if (raw.node) return raw.node as ParentNode;
  const element = Object.create(HtmlElement.prototype) as HtmlElement & { document: HtmlDocument };
  element.type = elementType(raw.name);
  for (const define of LINKS) define(element);
  element.name = raw.name;
  element.attribs = raw.attribs();
  element.namespace = raw.namespace;
  element.document = document;
  setSupplier(element, new Links(raw, document));
  raw.node = element;
  linkForm(raw, (form) => nodeOf(form, document));
  return element;
}
