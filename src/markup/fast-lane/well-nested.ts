// Most of a page is ordinary elements that close in order, for which every rule of the tree builder comes down to adding
// a node. This adds them itself. At the first tag that could need more, it stops, and tells the builder what is still open.
// https://html.spec.whatwg.org/#parsing-main-inbody
import type { Element } from 'domhandler';
import { html, InsertionMode, TokenizerMode } from 'parse5';
import type { RawAdapter } from '../lazy-tree/raw-adapter.js';
import { Kind, type RawNode } from '../lazy-tree/raw-tree.js';
import type { TreeBuilder } from '../tree-builder.js';
import { AttributeCursor } from './attribute-cursor.js';
import { AttributeRange, MAX_UNREAD_ATTRIBUTES } from './attributes.js';
import { Byte } from './bytes.js';
import { commentAt } from './comment.js';
import { nameAt } from './names.js';
import { FORMATTING, Group, ruleFor, SVG_RULE, svgRuleFor } from './nesting-rules.js';
import type { Source } from './source.js';
import { startsTag, tagToken } from './tag.js';

const { LI, OL, UL } = html.TAG_ID;

/**
 * With more elements than this open, the tree builder takes over, and so enforces the limit on depth. It also keeps
 * `openGroups` from walking a long stack.
 */
const MAX_OPEN = 60;

/** Whether the tree builder is in the body, with nothing to repair or to decide. */
export function canScanWellNested(builder: TreeBuilder): boolean {
  const { insertionMode, openElements } = builder;
  const formatting = newestFormatting(builder);
  return (
    (insertionMode === InsertionMode.IN_BODY || insertionMode === InsertionMode.IN_CELL) &&
    builder.tokenizer.state === TokenizerMode.DATA &&
    !builder.framesetOk &&
    !builder.skipNextNewLine &&
    openElements.tmplCount === 0 &&
    openElements.stackTop < MAX_OPEN &&
    builder.treeAdapter.getNamespaceURI(openElements.current as Element) === html.NS.HTML &&
    (!formatting || openElements.contains(formatting))
  );
}

/** The last formatting element that the tree builder would open again if it were closed early. */
const newestFormatting = ({ activeFormattingElements: { newest } }: TreeBuilder): Element | undefined =>
  newest && 'element' in newest ? newest.element : undefined;

/** The groups that the tree builder has an element of. */
function openGroups(builder: TreeBuilder): number {
  const { tagIDs, stackTop } = builder.openElements;
  let groups = newestFormatting(builder) ? FORMATTING : Group.None;
  for (let index = 0; index <= stackTop; index++) groups |= ruleFor(tagIDs[index] as html.TAG_ID)?.group ?? 0;
  return groups;
}

/** Adds text and tags from a place on, and returns the place from which the tree builder must go on. */
export function scanWellNested(source: Source, from: number, builder: TreeBuilder): number {
  const adapter = builder.treeAdapter as unknown as RawAdapter;
  const { tree } = adapter;
  const cursor = new AttributeCursor(source, from);
  let current = builder.openElements.current as unknown as RawNode;
  let groups = openGroups(builder);
  // How many of the open elements the tree builder does not know of.
  let depth = 0;
  let at = from;

  while (builder.openElements.stackTop + depth < MAX_OPEN) {
    const open = source.find(Byte.Open, at);
    if (!startsTag(source, open)) {
      const comment = commentAt(source, open);
      if (!comment) break;
      adapter.appendText(current, at, open);
      adapter.appendChild(current, adapter.createCommentNode(comment.text));
      at = comment.end;
      continue;
    }
    adapter.appendText(current, at, open);
    at = open;

    const isEnd = source.at(open + 1) === Byte.Slash;
    const start = open + (isEnd ? 2 : 1);
    const name = nameAt(source, start, Byte.Close);
    const rule = tree.kind(current) === Kind.Svg ? svgRuleFor(name) : ruleFor(name.tagID);
    if (!rule) break;
    cursor.at = start + name.length;
    const count = source.at(cursor.at) === Byte.Close ? 0 : cursor.skip();
    if (cursor.at === source.length || count > MAX_UNREAD_ATTRIBUTES) break;

    if (isEnd) {
      if (name.text !== tree.name(current)) break;
      if (depth > 0) depth--;
      else if (!closeInBuilder(rule.group, builder)) break;
      groups &= ~rule.group;
      current = tree.parent(current);
    } else {
      if (groups & rule.closes) break;
      // An item closes an earlier one, unless a list stands between them.
      if (name.tagID === LI && tree.tagID(current) !== UL && tree.tagID(current) !== OL) break;
      const kind = rule === SVG_RULE ? Kind.Svg : Kind.Html;
      const element = adapter.appendElement(current, kind, name, start + name.length, cursor.at, count);
      if (kind === Kind.Svg ? !cursor.isSelfClosing : !rule.isVoid) {
        depth++;
        groups |= rule.group;
        current = element;
      }
    }
    at = cursor.at + 1;
  }
  openInBuilder(current, depth, builder);
  return at;
}

/** Closes the tree builder's current element, if that changes nothing but which one is current. */
function closeInBuilder(group: Group, { openElements, treeAdapter }: TreeBuilder): boolean {
  const below = openElements.items[openElements.slotBelow(openElements.stackTop)] as Element;
  const isPlain =
    group === Group.None &&
    below === treeAdapter.getParentNode(openElements.current as Element) &&
    treeAdapter.getNamespaceURI(below) === html.NS.HTML;
  if (isPlain) openElements.pop();
  return isPlain;
}

/** Puts an element on the tree builder's stack, after as many of its ancestors as make `count`. */
function openInBuilder(node: RawNode, count: number, builder: TreeBuilder): void {
  if (count === 0) return;
  const { tree } = builder.treeAdapter as unknown as RawAdapter;
  openInBuilder(tree.parent(node), count - 1, builder);
  const element = node as unknown as Element;
  const tagID = tree.tagID(node);
  builder.openElements.push(element, tagID);
  if (!((ruleFor(tagID)?.group ?? 0) & FORMATTING)) return;
  const attributes = new AttributeRange(tree.source, tree.from(node), tree.to(node), undefined);
  builder.activeFormattingElements.pushElement(
    element,
    tagToken(false, { text: tree.name(node), tagID }, attributes, false),
  );
}
