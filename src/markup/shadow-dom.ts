// Declarative shadow DOM: a `<template shadowrootmode>` is shown in place of its parent's other children,
// and those are shown in its `<slot>` elements.
import { isComment, isDocument, isTag, type AnyNode, type Element, type ParentNode } from 'domhandler';
import { walk } from './walk.js';

/** Whether a node is a template that a browser turns into its parent's shadow root. */
export const isShadowTemplate = (node: AnyNode | null): node is Element =>
  !!node &&
  isTag(node) &&
  node.name === 'template' &&
  /^(?:open|closed)$/i.test(node.attribs.shadowrootmode ?? '');

/** Whether a node is the fragment that holds the content of such a template. */
export const isShadowRoot = (node: AnyNode): boolean => isDocument(node) && isShadowTemplate(node.parent);

const slotContents = new WeakMap<Element, AnyNode[]>();

/** What a slot shows: the host's children that name it, or else its own. */
export function slotContent(slot: Element): AnyNode[] {
  if (!slotContents.has(slot)) {
    let root: ParentNode = slot;
    while (root.parent && !isDocument(root)) root = root.parent;
    fillSlots(root);
  }
  return slotContents.get(slot) ?? slot.children;
}

function fillSlots(root: ParentNode): void {
  const byName = new Map<string, AnyNode[]>();
  for (const child of (isShadowRoot(root) && root.parent?.parent?.children) || []) {
    const name = (isTag(child) && child.attribs.slot) || '';
    if (child === root.parent || isComment(child)) continue;
    if (!byName.get(name)?.push(child)) byName.set(name, [child]);
  }
  walk(root, {
    enter(node) {
      if (isTag(node) && node.name === 'slot') {
        const name = node.attribs.name ?? '';
        slotContents.set(node, byName.get(name) ?? node.children);
        // Of two slots with one name, the first is filled.
        byName.delete(name);
      }
      return isTag(node);
    },
  });
}
