import type { Element } from 'domhandler';
import { ScrapeError } from '../../errors/scrape-error.js';
import { isElement, type HtmlElement } from '../../markup/nodes.js';
import { visibleText } from '../../markup/text.js';
import { isFootnoteMark } from '../footnotes.js';
import { isForScreenReaders } from '../names.js';
import { gridOf, type Row } from './grid.js';
import { columnNames, distinct, isBanner, markedHeaders, repeatOf } from './headers.js';
import { holdsPairs } from './pairs.js';
import { isLayout } from './read-table.js';

/** Rows of data, each with its cells by their headers. A cell is in each row that it spans, and in the first of its columns. */
export type DataRows = ReadonlyMap<HtmlElement, ReadonlyMap<string, HtmlElement>>;

/** A longer text is no header. */
export const MAX_HEADER = 100;
const TOTAL = /^(?:(?:grand |sub)?totals?|sum|summe|gesamt|totale|totaal|итого|合計)[:：]?$/i;

// A field asks for each row in turn, and the table is laid out once.
const known = new WeakMap<HtmlElement, DataRows>();

/** It is empty unless the table has headers above its columns. */
export function dataRowsOf(table: HtmlElement | undefined): DataRows {
  if (!table) return new Map();
  const data = known.get(table) ?? readRows(table);
  known.set(table, data);
  return data;
}

function readRows(table: HtmlElement): DataRows {
  const data = new Map<HtmlElement, Map<string, HtmlElement>>();
  const grid = isLayout(table) ? [] : gridWithin(table);
  const width = grid.reduce((widest, { slots }) => Math.max(widest, slots.length), 0);
  const rows = grid.filter((row) => !isBanner(row, width) && row.slots.some((cell) => cell?.text));
  const head = rows.slice(0, markedHeaders(rows) || Number(startsWithHeaders(rows)));
  if (width < 2 || head.length === 0 || holdsPairs(rows)) return data;
  const headers = distinct(columnNames(head, width));
  const isRepeat = repeatOf(head);
  const seen = new Set(head.flatMap(({ slots }) => slots));
  for (const row of rows.slice(head.length).filter((each) => !isRepeat(each) && !isTotal(each))) {
    const { slots } = row;
    const parent = slots.find((cell) => cell && !seen.has(cell))?.element.parent;
    for (const cell of slots) seen.add(cell);
    if (!isElement(parent) || parent.matches('tfoot > tr')) continue;
    const cells = slots.flatMap((cell, x) =>
      cell && cell !== slots[x - 1] ? [[headers[x] ?? '', cell.element] as const] : [],
    );
    data.set(parent, new Map(cells));
  }
  return data;
}

/** A sum leaves some columns empty, where a record that is named "Total" would not. */
const isTotal = ({ slots }: Row): boolean =>
  TOTAL.test(slots.find((cell) => cell?.text)?.text ?? '') &&
  slots.some((cell, x) => !cell?.text || cell === slots[x - 1]);

/** Whether a first row of plain cells is headers: it alone is bold or named so, or it has words above a column of figures. */
function startsWithHeaders([first, ...rest]: Row[]): boolean {
  const isMarked = ({ slots }: Row) =>
    slots.every((cell) => {
      if (!cell?.text) return true;
      const { element, text } = cell;
      const classes = `${element.attribs.class} ${(element.parent as HtmlElement).attribs.class}`;
      return /head/i.test(classes) || element.selectOne('b, strong')?.text() === text;
    });
  const texts = first?.slots.map((cell) => cell?.text ?? '') ?? [];
  if (!first || !rest[1] || texts.filter(Boolean).length < 2) return false;
  if (texts.some(({ length }) => length > MAX_HEADER)) return false;
  return isMarked(first)
    ? !rest.slice(0, 2).some(isMarked)
    : headsFigures(texts, rest, ({ slots }, x) => slots[x]?.text);
}

/** Whether some texts have no digits, and one of them stands above a column in which every cell has. */
export const headsFigures = <R>(
  texts: string[],
  rows: R[],
  textAt: (row: R, x: number) => string | undefined,
): boolean =>
  !texts.some((text) => /\d/.test(text)) &&
  texts.some(
    (text, x) => /\p{L}/u.test(text) && rows.every((row) => /^\P{L}*\d/u.test(textAt(row, x) ?? '')),
  );

const isMenu = ({ attribs }: Element): boolean =>
  attribs.role === 'menu' || attribs['aria-haspopup'] === 'true';

/** What a cell says, without its footnotes or the hints of a control that sorts. */
export const cellText = (cell: HtmlElement): string =>
  visibleText(cell, (part: Element) => isFootnoteMark(part) || isForScreenReaders(part) || isMenu(part)) ||
  visibleText(cell, isFootnoteMark);

/** A table whose spans make it too large is read like any other markup. */
function gridWithin(table: HtmlElement): Row[] {
  try {
    return gridOf(table, cellText);
  } catch (error) {
    if (error instanceof ScrapeError) return [];
    throw error;
  }
}
