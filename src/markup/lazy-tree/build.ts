import { Comment, Document, type ChildNode, type ParentNode } from 'domhandler';
import { TextRange } from '../fast-lane/text.js';
import { formOwners } from '../form-owners.js';
import { HtmlElement, type HtmlDocument } from '../nodes.js';
import { appendChild, insertText } from '../tree-adapter.js';
import { lazyText } from './lazy-text.js';
import type { RawNode } from './raw-node.js';

/** Gives the node for a raw element, and makes a lazy one if it has none yet. */
type NodeOf = (raw: RawNode) => ParentNode;

/** Makes and links the domhandler nodes below a raw one. Nodes that exist already take their places among them. */
export function build(root: RawNode, document: HtmlDocument, nodeOf: NodeOf): void {
  root.isBuilt = true;
  nodeOf(root);
  for (let raw = root.first; raw;) {
    const parent = raw.parent?.node as ParentNode;
    const first = raw.isBuilt ? null : raw.first;
    if (raw.kind === 'text') addText(parent, raw);
    else appendChild(parent, raw.node ?? createNode(raw, document, nodeOf));
    raw.isBuilt = true;
    raw = first ?? raw.after(root);
  }
}

function addText(parent: ParentNode, raw: RawNode): void {
  const { content, prev, next } = raw;
  if (content instanceof TextRange && content.isRaw && !prev && !next) appendChild(parent, lazyText(content));
  else insertText(parent, raw.text());
}

function createNode(raw: RawNode, document: HtmlDocument, nodeOf: NodeOf): ChildNode {
  if (raw.kind === 'element') raw.node = new HtmlElement(raw.name, raw.attribs(), document, raw.namespace);
  else raw.node = raw.kind === 'comment' ? new Comment(raw.text()) : new Document([]);
  linkForm(raw, nodeOf);
  return raw.node;
}

/** Tells a new control which form it belongs to. */
export function linkForm({ node, form }: RawNode, nodeOf: NodeOf): void {
  if (form) formOwners.set(node as HtmlElement, nodeOf(form) as HtmlElement);
}
