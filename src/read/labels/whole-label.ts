// The words of a label also occur in longer labels, in values and in sentences.
import type { AnyNode } from 'domhandler';
import { isElement, type HtmlElement } from '../../markup/nodes.js';
import type { LabelMatch } from './find-labels.js';
import { hasValue } from './following-value.js';
import {
  elementsBeside,
  isBlock,
  isPreformatted,
  looksAlike,
  siblingsOf,
  textOf,
  until,
} from './siblings.js';

/**
 * Whether a match is not the end of a longer label, such as "Net weight", nor the value of the label before.
 * `label` is the outermost node that holds nothing else.
 */
export function isWholeLabel(label: AnyNode, { node, hasColon, before, startsNode }: LabelMatch): boolean {
  const earlier = siblingsOf(label, 'prev');
  // Among elements that look alike, labels and values take turns.
  if (isBlock(label))
    return hasColon || until(earlier.filter(hasValue), (each) => !looksAlike(each, label)).length % 2 === 0;
  if (!/[\p{L}\p{N}]/u.test(before) || (startsAfter(before) && (hasColon || isElement(label)))) return true;

  const line = until(earlier, isBlock).filter(hasValue);
  if (!hasColon) return line.length % 2 === 0 && looksAlike(line[1], label);
  // <b>Colour:</b> red <b>Weight:</b> 2 kg
  if (label !== node) return line.some((each) => isElement(each) && isFollowedByColon(each));
  if (isPreformatted(node)) return endsWithNewLine(before);
  // <span>In stock</span> <span>Weight: 2 kg</span>
  const previous = node.parent && siblingsOf(node.parent, 'prev').find(hasValue);
  return startsNode && line.length === 0 && isElement(previous);
}

const isFollowedByColon = (node: AnyNode): boolean =>
  /[:：]/.test(textOf(node) + (node.next ? textOf(node.next).charAt(0) : ''));

const endsWithNewLine = (text: string): boolean => text.slice(text.trimEnd().length).includes('\n');

/** Whether a text ends in a way that lets a new label start. */
function startsAfter(before: string): boolean {
  const text = before.trimEnd();
  if (!/[\p{L}\p{N}]/u.test(text) || /[,;|•·(，；、。]$/.test(text)) return true;
  const clause = text.split(/[,;|•·]/).at(-1) ?? '';
  // One word before a full stop is an abbreviation, as in "Max. weight".
  if (/[.!]$/.test(text)) return /\S\s/.test(clause);
  // A dash or a new line in the source separates one pair from the next.
  return /[:：]/.test(clause.split('\n').at(-1) ?? '') && (/\s[-–—/]$/.test(text) || endsWithNewLine(before));
}

/** Whether what follows a label without a colon is a value, and not the rest of a longer label or of a sentence. */
export function isNeighbourValue(label: AnyNode, nodes: AnyNode[]): boolean {
  const [first] = nodes;
  const { parent } = label;
  // A heading above controls belongs to a filter or a form.
  if (isElement(first) && first.selectOne('input, select, button')) return false;
  // What follows it in its own header cell is a hint or a footnote mark.
  if (isElement(parent) && isBeforeValueCell(parent)) return false;
  if (!first || isBlock(first) || !isElement(parent)) return true;
  const text = nodes.map(textOf).join(' ');
  const isLabelCell =
    /^(?:th|dt|h\d)$/.test(parent.name) ||
    (parent.name === 'td' && elementsBeside(parent, 'next').length > 0);
  if (/^\(|^[^\d:：]*[:：]/.test(text)) return false;
  if (!/^\p{L}/u.test(text)) return true;
  return !isLabelCell && (isElement(first) || (isBlock(parent) && !/^\p{Ll}\S* \S+ \S|[.!]$/u.test(text)));
}

function isBeforeValueCell(element: HtmlElement): boolean {
  const cell = element.closest('th, td, dt, dd');
  return !!cell && /^(?:th td|dt dd)$/.test(`${cell.name} ${elementsBeside(cell, 'next')[0]?.name ?? ''}`);
}
