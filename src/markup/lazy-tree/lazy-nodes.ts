import type { ChildNode, ParentNode } from 'domhandler';
import { elementType, lean } from '../lean-node.js';
import { HtmlDocument, HtmlElement } from '../nodes.js';
import { accessor } from './accessor.js';
import { build, linkForm } from './build.js';
import { UNBUILT, type Unbuilt } from './candidates.js';
import type { RawNode } from './raw-node.js';

/** A document whose nodes are made when `children` is first used. */
export class LazyDocument extends HtmlDocument {
  #raw: RawNode | undefined;
  #children: ChildNode[] = [];

  constructor(raw: RawNode, url: string | undefined, encoding: string) {
    super(url, encoding, false);
    this.#raw = raw;
    raw.node = this;
    Object.defineProperty(this, 'children', LazyDocument.#CHILDREN);
  }

  static readonly #CHILDREN = accessor<LazyDocument, ChildNode[]>(
    function () {
      return this.#built().#children;
    },
    function (children) {
      this.#built().#children = children;
    },
  );

  #built(): this {
    const raw = this.#raw;
    this.#raw = undefined;
    buildBelow(raw, this);
    return this;
  }

  [UNBUILT](): Unbuilt | undefined {
    return unbuilt(this.#raw, this);
  }
}

/** An element that a search found before its parent's children were made. Its links to other nodes are made when first used. */
class LazyElement extends lean(HtmlElement) {
  #raw: RawNode | undefined;
  #parent: ParentNode | null = null;
  #prev: ChildNode | null = null;
  #next: ChildNode | null = null;
  #children: ChildNode[] = [];

  constructor(raw: RawNode, document: HtmlDocument) {
    super();
    this.#raw = raw;
    this.type = elementType(raw.name);
    Object.defineProperty(this, 'next', LazyElement.#NEXT);
    Object.defineProperty(this, 'prev', LazyElement.#PREV);
    Object.defineProperty(this, 'parent', LazyElement.#PARENT);
    Object.defineProperty(this, 'children', LazyElement.#CHILDREN);
    this.name = raw.name;
    this.attribs = raw.attribs();
    this.namespace = raw.namespace;
    (this as { document: HtmlDocument }).document = document;
  }

  static readonly #PARENT = accessor<LazyElement, ParentNode | null>(
    function () {
      return this.#raw?.parent ? nodeOf(this.#raw.parent, this.document) : this.#parent;
    },
    function (parent) {
      this.#placed().#parent = parent;
    },
  );
  static readonly #PREV = accessor<LazyElement, ChildNode | null>(
    function () {
      return this.#placed().#prev;
    },
    function (prev) {
      this.#placed().#prev = prev;
    },
  );
  static readonly #NEXT = accessor<LazyElement, ChildNode | null>(
    function () {
      return this.#placed().#next;
    },
    function (next) {
      this.#placed().#next = next;
    },
  );
  static readonly #CHILDREN = accessor<LazyElement, ChildNode[]>(
    function () {
      return this.#built().#children;
    },
    function (children) {
      this.#built().#children = children;
    },
  );

  #built(): this {
    buildBelow(this.#raw, this.document);
    return this;
  }

  /** Makes its siblings, and all below them and it. The raw tree is then no longer needed here. */
  #placed(): this {
    const raw = this.#raw;
    this.#raw = undefined;
    buildBelow(raw?.parent ?? raw, this.document);
    return this;
  }

  [UNBUILT](): Unbuilt | undefined {
    return unbuilt(this.#raw, this.document);
  }
}

/** The one node for a raw element, or for the document. */
function nodeOf(raw: RawNode, document: HtmlDocument): ParentNode {
  if (!raw.node) {
    raw.node = new LazyElement(raw, document);
    linkForm(raw, (form) => nodeOf(form, document));
  }
  return raw.node as ParentNode;
}

function buildBelow(raw: RawNode | undefined, document: HtmlDocument): void {
  if (raw && !raw.isBuilt) build(raw, document, (each) => nodeOf(each, document));
}

const unbuilt = (root: RawNode | undefined, document: HtmlDocument): Unbuilt | undefined =>
  root && !root.isBuilt ? { root, elementOf: (raw) => nodeOf(raw, document) as HtmlElement } : undefined;
