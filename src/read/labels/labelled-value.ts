import { isText, Text, type AnyNode } from 'domhandler';
import { isElement, type HtmlElement, type HtmlNode } from '../../markup/nodes.js';
import { firstOf } from '../../util/first-of.js';
import { dataRowsOf } from '../table/data-rows.js';
import { controlBefore, controlValue, leadingControl, namedControl } from './controls.js';
import { findLabels, type LabelMatch } from './find-labels.js';
import { followingValue, hasValue } from './following-value.js';
import { elementsBeside, isBlock, siblingsOf, textOf, until } from './siblings.js';
import { tableValue } from './table-value.js';
import { isNeighbourValue, isWholeLabel } from './whole-label.js';

/** How many elements may wrap a label. */
const MAX_WRAPPERS = 12;

/** The nodes of a value. It is certain if a table, a definition list or a colon ties it to its label. */
interface Value {
  readonly nodes: AnyNode[];
  readonly isCertain: boolean;
}

/** The nodes that make up the value of a label, given as its `labelPattern`. In a row of data, it may be a header. */
export function labelledValue(root: HtmlNode, pattern: RegExp): AnyNode[] | undefined {
  const isRow = isElement(root) && root.name === 'tr';
  const cells = [...((isRow && dataRowsOf(root.closest('table')).get(root)) || [])];
  const [, cell] = cells.find(([header]) => header.match(pattern)?.[0] === header) ?? [];
  if (!cell) return valueIn(root, pattern);
  // The row's own label comes first: one with a colon, or the first of two cells.
  const hasOwn = cells.length === 2 || findLabels(root, pattern).some(({ hasColon }) => hasColon);
  return valueIn(hasOwn ? root : cell, pattern) ?? [cell];
}

/** A certain value beats a mere neighbour. */
function valueIn(root: HtmlNode, pattern: RegExp): AnyNode[] | undefined {
  let neighbour: AnyNode[] | undefined;
  const certain = firstOf(findLabels(root, pattern), (match) => {
    const value = valueOf(match, root, pattern);
    if (!value?.nodes.some(holdsAnything)) return undefined;
    neighbour ??= value.nodes;
    return value.isCertain ? value.nodes : undefined;
  });
  return certain ?? neighbour;
}

const holdsAnything = (node: AnyNode): boolean =>
  !!textOf(node) ||
  (isElement(node) && (node.name === 'input' || !!node.selectOne('img, svg, input, meta, [class]')));

/** Climbs from a label's text through the elements that hold nothing else, until something follows it. */
function valueOf(match: LabelMatch, root: HtmlNode, pattern: RegExp): Value | undefined {
  const { node, end, hasColon, before } = match;
  let label: AnyNode = node;
  let following = [new Text(node.data.slice(end)), ...siblingsOf(node, 'next')];

  const tag = isElement(node.parent) ? node.parent.closest('label') : undefined;
  // A label may wrap its control and a hint.
  const isOwn =
    tag &&
    (startsWith(tag, pattern) ||
      (tag.firstChild === node && match.startsNode && !!leadingControl(following)));
  const formLabel = isOwn && !hasValue(following[0] as Text) ? tag : undefined;
  let control = formLabel && namedControl(formLabel, root);

  for (let level = 0; ; level++) {
    const next = control ?? leadingControl(following) ?? controlBefore(label);
    if (formLabel ?? (hasColon || isLabelledBy(next, label))) control = next;
    // What follows a control is its hint.
    else if (next) return undefined;
    // A search box or a filter has such a label too, so a value that the page states comes first.
    if (control && (formLabel ?? isWholeLabel(label, match)))
      return controlValue(control) ? { nodes: [control], isCertain: false } : undefined;
    if (following.some(hasValue)) break;
    const parent: AnyNode | null = label.parent;
    if (!isElement(parent) || parent === root || level === MAX_WRAPPERS) return undefined;
    // The last words of a block are no label for the next block.
    if (isBlock(parent) && !startsWith(parent, pattern)) return undefined;
    if (/^(?:t[dh]|dt)$/.test(parent.name)) return { nodes: markedValue(parent), isCertain: true };
    if (/^(?:dd|tr|option|button)$/.test(parent.name) || (parent.name === 'a' && isInMenu(parent)))
      return undefined;
    label = parent;
    following = siblingsOf(label, 'next');
  }

  if (!isWholeLabel(label, match)) return undefined;
  const nodes = followingValue(label, following, hasColon);
  const last = nodes.at(-1);
  if (last && isText(last) && before.endsWith('(')) last.data = last.data.split(')')[0] ?? '';
  return hasColon || isNeighbourValue(label, nodes) ? { nodes, isCertain: hasColon } : undefined;
}

const isLabelledBy = (control: HtmlElement | undefined, label: AnyNode): boolean =>
  isElement(label) && !!control?.attribs['aria-labelledby']?.split(' ').some((id) => id === label.attribs.id);

function startsWith(element: HtmlElement, pattern: RegExp): boolean {
  const text = textOf(element);
  const start = text.search(pattern);
  return start >= 0 && !/[\p{L}\p{N}]/u.test(text.slice(0, start));
}

function markedValue(label: HtmlElement): HtmlElement[] {
  const cells =
    label.name === 'dt'
      ? until(elementsBeside(label, 'next'), ({ name }) => name !== 'dd')
      : [tableValue(label) ?? []].flat();
  const control = leadingControl(cells);
  return control ? [control] : cells;
}

const isInMenu = (link: HtmlElement): boolean =>
  link.matches('nav a') || elementsBeside(link, 'next')[0]?.name === 'a';
