import type { AnyNode, ChildNode, ParentNode } from 'domhandler';
import { elementType } from '../lean-node.js';
import { HtmlElement, type HtmlDocument } from '../nodes.js';
import { build, register } from './build.js';
import type { Searchable, Unbuilt } from './candidates.js';
import { lazyProperty, setSupplier } from './lazy-property.js';
import type { LazyTree } from './lazy-tree.js';
import type { RawNode, RawTree } from './raw-tree.js';

/** After this many searches from one node, it is cheaper to make everything below it than to filter raw nodes again. */
const MAX_RAW_SEARCHES = 32;

/**
 * Supplies a node's links, and makes the nodes that they lead to when they are first used. `build` itself links nodes
 * through these setters, which is safe because it marks a raw node as built before it starts on its children.
 */
class Links implements Searchable {
  #tree: LazyTree<HtmlDocument> | undefined;
  readonly #node: RawNode;
  #searches = 0;
  #parent: ParentNode | null = null;
  #prev: ChildNode | null = null;
  #next: ChildNode | null = null;
  #children: ChildNode[] = [];

  constructor(tree: LazyTree<HtmlDocument>, node: RawNode) {
    this.#tree = tree;
    this.#node = node;
  }

  get parent(): ParentNode | null {
    const parent = this.#tree?.raw.parent(this.#node);
    return parent && this.#tree ? this.#tree.nodeOf(parent) : this.#parent;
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
    const tree = this.#tree;
    if (!tree || tree.built[this.#node] || ++this.#searches > MAX_RAW_SEARCHES) return undefined;
    return { tree, root: this.#node };
  }

  #withChildren(): this {
    if (this.#tree?.raw.parent(this.#node)) build(this.#tree, this.#node);
    else this.#withSiblings();
    return this;
  }

  /** Makes everything below the node's parent. It then lets go of the raw tree, so that this can be freed. */
  #withSiblings(): this {
    const tree = this.#tree;
    this.#tree = undefined;
    if (tree) build(tree, tree.raw.parent(this.#node) || this.#node);
    return this;
  }
}

const defineChildren = lazyProperty('children');
const LINKS = [lazyProperty('next'), lazyProperty('prev'), lazyProperty('parent'), defineChildren];

/** Makes a document the root of a raw tree. If `isLazy`, it gets its nodes on demand. */
export function createLazyTree(
  raw: RawTree,
  root: RawNode,
  document: HtmlDocument,
  isLazy: boolean,
): LazyTree<HtmlDocument> {
  const nodes = new Array<AnyNode | undefined>(raw.size);
  const tree = { raw, document, isLazy, nodes, built: new Uint8Array(raw.size), nodeOf };
  nodes[root] = document;
  if (isLazy) {
    defineChildren(document);
    setSupplier(document, new Links(tree, root));
  }
  return tree;
}

function nodeOf(this: LazyTree<HtmlDocument>, node: RawNode): ParentNode {
  const { raw, nodes, document } = this;
  if (nodes[node]) return nodes[node] as ParentNode;
  const element = Object.create(HtmlElement.prototype) as HtmlElement & { document: HtmlDocument };
  element.type = elementType(raw.name(node));
  for (const define of LINKS) define(element);
  element.name = raw.name(node);
  element.attribs = raw.attribs(node);
  element.namespace = raw.namespace(node);
  element.document = document;
  setSupplier(element, new Links(this, node));
  return register(this, node, element);
}
