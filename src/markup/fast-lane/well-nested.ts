// Most of a page is ordinary elements that close in order, for which the tree builder would only add a node and open or
// close it. This does just that, on the builder's own state, and stops at the first tag that could need a rule.
// https://html.spec.whatwg.org/#parsing-main-inbody
import type { Element } from 'domhandler';
import { html, InsertionMode, TokenizerMode } from 'parse5';
import type { RawAdapter } from '../lazy-tree/raw-adapter.js';
import type { TreeBuilder } from '../tree-builder.js';
import { AttributeCursor } from './attribute-cursor.js';
import { AttributeRange, MAX_UNREAD_ATTRIBUTES } from './attributes.js';
import { Byte } from './bytes.js';
import { nameAt, type Name } from './names.js';
import type { Source } from './source.js';
import { startsTag, tagToken } from './tag.js';

const { A, BUTTON, OL, P, UL, UNKNOWN } = html.TAG_ID;

enum Role {
  Other,
  Inline,
  Void,
  Formatting,
  Button,
  // These would close an open paragraph.
  Block,
  Heading,
  ListItem,
}

const ROLES = new Uint8Array(256);
for (const [role, names] of [
  [Role.Inline, 'span label sub sup var'],
  [Role.Void, 'br img input link meta source wbr'],
  [Role.Formatting, 'a b code em i s small strong u'],
  [Role.Button, 'button'],
  [
    Role.Block,
    'article aside blockquote center details div dl fieldset figcaption figure footer header main nav ol p section summary ul',
  ],
  [Role.Heading, 'h1 h2 h3 h4 h5 h6'],
  [Role.ListItem, 'li'],
] as const)
  for (const name of names.split(' ')) ROLES[html.getTagID(name)] = role;
ROLES[UNKNOWN] = Role.Inline;

const roleOf = (tagID: html.TAG_ID): Role => ROLES[tagID] as Role;

/** Whether the tree builder is in the body, with nothing to repair or to decide. */
export function canScanWellNested(builder: TreeBuilder): boolean {
  const { insertionMode, openElements } = builder;
  return (
    (insertionMode === InsertionMode.IN_BODY || insertionMode === InsertionMode.IN_CELL) &&
    builder.tokenizer.state === TokenizerMode.DATA &&
    !builder.framesetOk &&
    !builder.skipNextNewLine &&
    openElements.tmplCount === 0 &&
    isSettled(builder)
  );
}

/** Whether the current element is HTML, and no formatting element waits to be opened again. */
function isSettled({
  activeFormattingElements: { newest },
  openElements,
  treeAdapter,
}: TreeBuilder): boolean {
  if (treeAdapter.getNamespaceURI(openElements.current as Element) !== html.NS.HTML) return false;
  return !newest || !('element' in newest) || openElements.contains(newest.element);
}

/** Adds text and tags from a place on, and returns the place from which the tree builder must go on. */
export function scanWellNested(source: Source, from: number, builder: TreeBuilder): number {
  const adapter = builder.treeAdapter as unknown as RawAdapter;
  const { openElements, activeFormattingElements: formatting } = builder;
  const cursor = new AttributeCursor(source, from);
  // The answer takes a walk up the stack, so it is kept until a tag may change it.
  let isInParagraph: boolean | undefined;

  for (let at = from; ; at = cursor.at + 1) {
    const open = source.find(Byte.Open, at);
    if (!startsTag(source, open)) return at;
    const current = openElements.current as unknown as number;
    if (open > at) adapter.appendText(current, at, open);

    const isEnd = source.at(open + 1) === Byte.Slash;
    const start = open + (isEnd ? 2 : 1);
    const name = nameAt(source, start, Byte.Close);
    const { tagID } = name;
    const role = roleOf(tagID);
    if (role === Role.Other) return open;
    cursor.at = start + name.length;
    const count = source.at(cursor.at) === Byte.Close ? 0 : cursor.skip();
    if (cursor.at === source.length || count > MAX_UNREAD_ATTRIBUTES) return open;

    if (isEnd) {
      if (!close(name, role, builder)) return open;
      if (!isSettled(builder)) return cursor.at + 1;
    } else {
      if (role >= Role.Block && (isInParagraph ??= openElements.hasInButtonScope(P))) return open;
      if (closesAnother(tagID, role, builder)) return open;
      const element = adapter.appendElement(
        current,
        name,
        start + name.length,
        cursor.at,
        count,
      ) as unknown as Element;
      if (role !== Role.Void) openElements.push(element, tagID);
      if (role === Role.Formatting) {
        const attributes = new AttributeRange(source, start + name.length, cursor.at, count, true);
        formatting.pushElement(element, tagToken(false, name, attributes, false));
      }
    }
    if (tagID === P || tagID === BUTTON) isInParagraph = undefined;
  }
}

/** Whether a start tag may end an open element of its own kind. */
function closesAnother(
  tagID: html.TAG_ID,
  role: Role,
  { openElements, activeFormattingElements }: TreeBuilder,
): boolean {
  const current = openElements.currentTagId as html.TAG_ID;
  if (role === Role.ListItem) return current !== UL && current !== OL;
  if (role === Role.Heading) return roleOf(current) === Role.Heading;
  if (role === Role.Button) return openElements.hasInScope(BUTTON);
  return tagID === A && activeFormattingElements.getElementEntryInScopeWithTagName('a') !== null;
}

/** Closes the current element, if an end tag asks for that and nothing more. */
function close({ tagID, text }: Name, role: Role, builder: TreeBuilder): boolean {
  const { openElements, activeFormattingElements: formatting, treeAdapter } = builder;
  const current = openElements.current as Element;
  if (tagID !== openElements.currentTagId) return false;
  if (tagID === UNKNOWN && text !== treeAdapter.getTagName(current)) return false;
  if (role === Role.Formatting) {
    const { newest } = formatting;
    if (!newest || !('element' in newest) || newest.element !== current) return false;
    formatting.removeEntry(newest);
  }
  openElements.pop();
  return true;
}
