import { isTag, isText, type AnyNode, type ParentNode } from 'domhandler';
import { isShadowTemplate, slotContent } from './shadow-dom.js';
import { isPlaceholder, withSegments } from './streamed-segments.js';
import type { Visitor } from './walk.js';

/**
 * Like `walk`, but over the tree that a browser shows: shadow roots and streamed segments stand in their places.
 * The node that was entered last, and not yet left, is a node's parent here. Its `parent` may be another.
 */
export function walkRendered(root: ParentNode, visitor: Visitor): void {
  const open: { parent: ParentNode; siblings: AnyNode[]; next: number }[] = [];
  let siblings = renderedChildren(root);
  let next = 0;
  while (!visitor.done?.()) {
    const node = siblings[next++];
    if (!node) {
      const outer = open.pop();
      if (!outer) return;
      visitor.leave?.(outer.parent);
      ({ siblings, next } = outer);
    } else if (visitor.enter(node) && !isText(node) && 'children' in node) {
      open.push({ parent: node, siblings, next });
      siblings = renderedChildren(node);
      next = 0;
    }
  }
}

function renderedChildren(parent: ParentNode): AnyNode[] {
  if (isTag(parent) && parent.name === 'slot') return slotContent(parent);
  for (const child of parent.children) {
    if (!isTag(child) || child.name !== 'template') continue;
    const [content] = child.children;
    if (isShadowTemplate(child) && content && 'children' in content) return content.children;
    if (isPlaceholder(child)) return withSegments(parent.children, child);
  }
  return parent.children;
}
