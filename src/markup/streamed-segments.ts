// React sends the slow parts of a page last, each in a hidden element such as `<div hidden id="S:0">`. A script
// then moves it to its placeholder, `<template id="B:0">`, and removes the fallback that follows the placeholder.
import { isComment, isTag, isText, type AnyNode, type Element, type ParentNode } from 'domhandler';
import { walk } from './walk.js';

const SEGMENT_ID = /S:[\da-f]{1,8}$/;
const PLACEHOLDER_ID = /[BP](:[\da-f]{1,8})$/;
const MOVE = /\$R[CRS]\("([^"]{3,99})","([^"]{3,99})"/g;

interface Segments {
  readonly byPlaceholder: Map<AnyNode, Element>;
  readonly moved: Set<Element>;
}

const known = new WeakMap<ParentNode, Segments>();

export const isSegment = ({ attribs }: Element): boolean => SEGMENT_ID.test(attribs.id ?? '');

/** Whether an element is a segment that has no placeholder to move to, so that it is read where it stands. */
export const isUnplacedSegment = (element: Element): boolean =>
  isSegment(element) && !segmentsOf(element).moved.has(element);

/** Whether a template marks where a segment goes. */
export const isPlaceholder = (template: Element): boolean =>
  PLACEHOLDER_ID.test(template.attribs.id ?? '') && segmentsOf(template).byPlaceholder.has(template);

/** Sibling nodes after the move, given one of the placeholders among them. */
export function withSegments(siblings: AnyNode[], placeholder: Element): AnyNode[] {
  const { byPlaceholder } = segmentsOf(placeholder);
  const nodes: AnyNode[] = [];
  const pending = siblings.toReversed();
  for (let node = pending.pop(); node; node = pending.pop()) {
    const segment = byPlaceholder.get(node);
    if (!segment) nodes.push(node);
    // Comments enclose a fallback, and fallbacks nest.
    for (let depth = Number(!!segment && commentIn(node.prev) === '$?'); depth > 0 && pending.length > 0;) {
      const comment = commentIn(pending.pop());
      depth += comment === '/$' ? -1 : Number(/^\$[?!]?$/.test(comment));
    }
    for (const child of segment?.children.toReversed() ?? []) pending.push(child);
  }
  return nodes;
}

const commentIn = (node: AnyNode | null | undefined): string => (node && isComment(node) ? node.data : '');

function segmentsOf(element: Element & { document?: ParentNode }): Segments {
  const root = element.document ?? element;
  const segments = known.get(root) ?? findSegments(root);
  known.set(root, segments);
  return segments;
}

function findSegments(root: ParentNode): Segments {
  const marked: Element[] = [];
  const movedTo = new Map<string, string>();
  walk(root, {
    enter(node) {
      if (isTag(node) && /[BPS]:/.test(node.attribs.id ?? '')) marked.push(node);
      if (isText(node) && node.parent && isTag(node.parent) && node.parent.name === 'script')
        for (const [, first = '', second = ''] of node.data.matchAll(MOVE)) {
          if (SEGMENT_ID.test(first)) movedTo.set(second, first);
          else movedTo.set(first, second);
        }
      return isTag(node);
    },
  });

  // A placeholder must come before its segment, which also keeps a segment from being moved into itself.
  const waiting = new Map<string, Element>();
  const byPlaceholder = new Map<AnyNode, Element>();
  for (const element of marked) {
    const { id = '' } = element.attribs;
    const placeholder = waiting.get(id);
    if (placeholder) byPlaceholder.set(placeholder, element);
    waiting.delete(id);
    if (element.name === 'template' && PLACEHOLDER_ID.test(id))
      waiting.set(movedTo.get(id) ?? id.replace(PLACEHOLDER_ID, 'S$1'), element);
  }
  return { byPlaceholder, moved: new Set(byPlaceholder.values()) };
}
