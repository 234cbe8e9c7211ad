// A record may go on in the siblings of its first element: a `<dd>`, more rows, or the text below a heading.
import type { AnyNode } from 'domhandler';
import { prevElementSibling } from 'domutils';
import { isElement, type HtmlElement } from '../../markup/nodes.js';
import { isBlock, isPreformatted, textOf } from '../labels/siblings.js';
import { kindOf } from '../repeated/kind.js';
import { chosenClass } from '../selectors/simple-selectors.js';
import { PAGE_LINK } from './links.js';
import { median, most } from './statistics.js';

const MAX_NODES = 24;
/** With less of its text in a link, an element only mentions that link. */
const MIN_TITLE_SHARE = 0.4;

export type Continuations = ReadonlyMap<HtmlElement, AnyNode[]>;

/** The siblings in which each record goes on. It is empty unless the same things follow most of the records. */
export function continuationsOf(records: HtmlElement[]): Continuations {
  const starts = new Set<AnyNode>(records);
  const gaps = records.map((record) => {
    const nodes: AnyNode[] = [];
    let node = record.next;
    for (; node && !starts.has(node) && nodes.length < MAX_NODES; node = node.next) nodes.push(node);
    return { record, nodes, isClosed: !!node && starts.has(node) };
  });
  const closed = gaps.filter(({ isClosed }) => isClosed);
  const middle = closed[closed.length >> 1]?.nodes ?? [];
  const length = median(closed.map(({ nodes }) => nodes.length));
  const goesOn = ({ record, nodes }: (typeof gaps)[number]): boolean =>
    firstKindOf(nodes) === firstKindOf(middle) &&
    Math.abs(nodes.length - length) <= 2 + length / 4 &&
    nodes.some(textOf) &&
    !isAnother(nodes.find(isElement), record) &&
    // Links in running text are followed by more text too.
    (nodes.some(isBlock) || isPreformatted(record)) &&
    (/^(?:a|dt|tr)$/.test(record.name) || isTitle(record) || headsBox(record, nodes));
  if (closed.length < Math.max(2, records.length * 0.55) || !most(closed, goesOn)) return new Map();
  if (gaps.some(({ record, nodes }) => nodes.length > length && headsRows(record, nodes))) return new Map();
  // What also stands before the first record, and not after the last, belongs to the record that follows it.
  const before = records[0] && prevElementSibling(records[0]);
  const kind = firstKindOf(middle.toReversed());
  const follows = gaps.at(-1)?.nodes.some((node) => isElement(node) && kindOf(node) === kind && textOf(node));
  if (isElement(before) && kindOf(before) === kind && kind.includes('.') && textOf(before) && !follows)
    return new Map();

  // Nothing marks the end of the last record, so it is taken to be as long as the others.
  return new Map(
    gaps.map(({ record, nodes, isClosed }) => [record, isClosed ? nodes : nodes.slice(0, length)]),
  );
}

/** A card that is on sale is followed by cards that are not, which have other parts but are records too. */
const isAnother = (next: HtmlElement | undefined, record: HtmlElement): boolean =>
  !!next &&
  next.name !== 'a' &&
  kindOf(next) === kindOf(record) &&
  isTitle(record) &&
  (isTitle(next) || (next.name !== 'tr' && !!next.attribs.class));

/** A row with no link above several like rows that have one is their heading, such as a day. */
function headsRows(record: HtmlElement, nodes: AnyNode[]): boolean {
  const linked = nodes.filter(isElement).filter((row) => row.selectOne('a[href]'));
  return (
    record.name === 'tr' && !record.selectOne('a[href]') && linked.length > new Set(linked.map(kindOf)).size
  );
}

/** A heading that is no link starts a section of an article. */
function isTitle(element: HtmlElement): boolean {
  const link = element.selectOne(PAGE_LINK);
  const title = link ? textOf(link) : '';
  const text = textOf(element);
  // A date and an author may follow it, in a paragraph that is marked as no running text.
  const isFirst = title !== '' && element.name === 'p' && !!chosenClass(element) && text.startsWith(title);
  return isFirst || title.length > text.length * MIN_TITLE_SHARE;
}

/** Whether a heading stands above one named box that has links, where a section would have paragraphs. */
function headsBox({ name }: HtmlElement, nodes: AnyNode[]): boolean {
  const [box, ...others] = nodes.filter(isElement);
  return (
    /^h\d$/.test(name) &&
    others.length === 0 &&
    box?.name === 'div' &&
    !!chosenClass(box) &&
    !!box.selectOne('a[href]')
  );
}

function firstKindOf(nodes: AnyNode[]): string | undefined {
  const first = nodes.find(isElement);
  return first && kindOf(first);
}
