import { isText, Text, type AnyNode } from 'domhandler';
import { isElement } from '../../markup/nodes.js';
import {
  elementsBeside,
  isBlock,
  isPreformatted,
  looksAlike,
  siblingsOf,
  textOf,
  until,
} from './siblings.js';

const LABEL = String.raw`\p{L}[^:：,;|•·\n]{0,40}(?::(?!\S)|：)`;
const STARTS_WITH_LABEL = new RegExp(`^${LABEL}`, 'u');
/** Four words or more, or a number at their end, are part of a title: "Star Wars, Episode IV: A New Hope". */
const NO_SUBTITLE = String.raw`(?!(?: [^\s:,;]{1,20}){4}|[^:,;]{1,40} (?:\d{1,4}|[IVX]{1,4}|One|Two|Three):)`;
/** Where the next `Label: value` pair of a text begins. */
const NEXT_PAIR = new RegExp(
  String.raw`(?:[;|•·\n，；。]|(?:,|(?<!\b(?:\p{Lu}|Dr|Mrs?|Ms|St|Vol|No|vs))\.(?=\s)|\s[-–—/](?=\s))${NO_SUBTITLE})\s{0,80}${LABEL}`,
  'u',
);
/** Where labels have elements of their own, a colon after a comma or a full stop is part of the value. */
const NEXT_SEPARATED_PAIR = new RegExp(String.raw`[;|•·\n；]\s{0,80}${LABEL}`, 'u');
const NEXT_PAIR_OR_LINE = new RegExp(`\n|${NEXT_PAIR.source}`, 'u');
/** What may stand between a label and its value. A dash needs a space after it, or it is a minus sign. */
const LEADER = /^(?:[\s\u200e\u200f:：*?†ⓘ]|[-–—](?=\s)|\.{2,}|…)+/;

const isBreak = (node: AnyNode): boolean => isElement(node) && node.name === 'br';

/** Whether a node holds more than what leads from a label to its value. */
export const hasValue = (node: AnyNode): boolean =>
  !(isElement(node) && node.name === 'sup') && `${textOf(node)} `.replace(LEADER, '') !== '';

/**
 * The value among the nodes that follow a label: the next block, or else the rest of the line up to the next label.
 * `label` is the outermost node that holds nothing but the label.
 */
export function followingValue(label: AnyNode, following: AnyNode[], hasColon: boolean): AnyNode[] {
  const start = following.findIndex(hasValue);
  const first = following[start];
  if (!first || isAnotherLabel(first, label, following.slice(0, start))) return [];
  if (isBlock(first)) return [first];

  const line = until(following.slice(start), isBlock);
  const last = line.findLastIndex(hasValue);
  const isNextLabel = (node: AnyNode, index: number): boolean =>
    index > 0 &&
    isElement(node) &&
    (hasColon ? startsWithLabel(node) : index < last && looksAlike(node, label));
  const isMarked = isElement(label) || /^\s*[:：]/.test(textOf(label));
  const boundary = isPreformatted(label) ? NEXT_PAIR_OR_LINE : isMarked ? NEXT_SEPARATED_PAIR : NEXT_PAIR;
  const nodes: AnyNode[] = [];
  for (const node of until(line, isNextLabel)) {
    const text = isText(node) ? (nodes.length === 0 ? node.data.replace(LEADER, '') : node.data) : undefined;
    const end = text?.search(boundary) ?? -1;
    nodes.push(text === undefined ? node : new Text(end < 0 ? text : text.slice(0, end)));
    if (end >= 0) break;
  }
  const tail = nodes.at(-1);
  if (tail && isText(tail)) tail.data = tail.data.trimEnd().replace(/[,;|•·]$/, '');
  return nodes;
}

const startsWithLabel = (node: AnyNode): boolean =>
  STARTS_WITH_LABEL.test(textOf(node) + (node.next && /^[:：]/.test(textOf(node.next)) ? ': ' : ''));

/** Whether the label has no value, so that what comes next is the next label. */
function isAnotherLabel(next: AnyNode, label: AnyNode, between: AnyNode[]): boolean {
  if (startsWithLabel(next) && (between.some(isBreak) || looksAlike(next, label))) return true;
  if (!isElement(next)) return false;
  // The options of a control are no value.
  if (/[:：]$/.test(textOf(next)) || next.name === 'select' || next.name === 'button') return true;
  if (!isElement(label)) return false;
  if (/^h\d$/.test(next.name) && /^h\d$/.test(label.name)) return next.name <= label.name;
  if (!looksAlike(next, label)) return false;
  // The items of a longer list are peers, as in a menu.
  const others = elementsBeside(label, 'prev').length + elementsBeside(next, 'next').length;
  if (next.name === 'li' && others > 0) return true;
  // The next row, after one whose value is empty.
  const [own, other] = [label, next].map(({ children }) => children.filter(isElement));
  if (own?.[0] && own.length > 1 && own.length === other?.length && looksAlike(other[0], own[0])) return true;
  // An empty element where the value should be, with another pair after it.
  return between.some((node) => isElement(node) && !isBreak(node)) && siblingsOf(next, 'next').some(hasValue);
}
