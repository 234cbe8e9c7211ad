import type { AnyNode, Document, ParentNode } from 'domhandler';
import type { RawNode, RawTree } from './raw-tree.js';

/** A raw tree, and the domhandler nodes that have been made of it so far. */
export interface LazyTree<Root extends Document = Document> {
  readonly raw: RawTree;
  readonly document: Root;
  /** Whether anything may be left for later. If not, all nodes are made at once, and are plain. */
  readonly isLazy: boolean;
  /** The node for each raw node, once something has asked for it. */
  readonly nodes: (AnyNode | undefined)[];
  /** 1 for each raw node below which all nodes have been made. Those are then the truth, as a caller may change them. */
  readonly built: Uint8Array;
  /** The one node for a raw element. If its parent's children have not been made yet, its links are lazy. */
  nodeOf(node: RawNode): ParentNode;
}
