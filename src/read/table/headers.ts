import type { Cell, Row } from './grid.js';

const MAX_HEADER_LENGTH = 300;

const filled = ({ slots }: Row): Cell[] => [...new Set(slots)].filter((cell): cell is Cell => !!cell?.text);

/** Whether the markup calls a row a row of headers. */
function isHeaderRow(row: Row): boolean {
  const cells = filled(row);
  // A lone `th` beside empty cells names its row, not the columns.
  const namesItself = cells.length === 1 && row.slots.some((cell) => cell?.element.name === 'td');
  return (
    row.inHead ||
    (cells.length > 0 &&
      !(namesItself && cells[0] === row.slots[0]) &&
      cells.every(({ element }) => element.name === 'th'))
  );
}

/** Whether a row is one cell drawn across the table: a title, a section heading or a note. */
export const isBanner = ({ slots }: Row, width: number): boolean =>
  slots.length > Math.max(1, width / 2) && slots.every((cell) => cell === slots[0]);

/** Whether a row at the top holds no more than a title in its first cell, as spreadsheets export one. */
export function isTitle(row: Row, next: Row | undefined, width: number): boolean {
  const [cell, second] = filled(row);
  if (width < 2 || !next || second || cell !== row.slots[0] || cell === next.slots[0]) return false;
  return row.slots.length === 1 || isHeaderRow(next) || (width > 2 && !isHeaderRow(row));
}

/** Whether a text is a number, perhaps with a currency or a unit. */
export const isFigure = (text: string): boolean =>
  /^[^\p{L}\d]{0,3}(?:[A-Z]{3} )?\d[\d.,' ×x/-]{0,30}(?:[\p{L}\p{Sc}%°²³"]{1,7}\.?)?\)?$/u.test(text);

/** Whether a row of `th` holds figures for the columns above it. Under a cell that spans, figures are headers such as years. */
function isTotals(row: Row, above: Row | undefined): boolean {
  const values = filled(row).slice(1);
  if (
    !above ||
    new Set(above.slots).size < above.slots.length ||
    above.slots.some((cell, x) => cell === row.slots[x])
  )
    return false;
  return values.length > 0 && values.every(({ text }) => isFigure(text) && !/^(?:19|20)\d\d$/.test(text));
}

/** How many rows at the top the markup calls headers. */
export function markedHeaders(rows: Row[]): number {
  const isHeader = rows[0]?.inHead ? ({ inHead }: Row) => inHead : isHeaderRow;
  const count = rows.findIndex((row, y) => !isHeader(row) || isTotals(row, rows[y - 1]));
  // Some tables use `th` for every cell.
  return count >= 0 ? count : rows[0]?.inHead ? rows.length : 1;
}

/** How many rows the first row takes up, with those that its cells reach into. */
export function firstRowDepth(rows: Row[]): number {
  const first = new Set(rows[0]?.slots);
  const depth = rows.findIndex(({ slots }) => !slots.some((cell) => cell && first.has(cell)));
  return Math.max(depth, 1);
}

/** A test for the rows in which a long table says its headers again. */
export function repeatOf(headers: Row[]): (row: Row) => boolean {
  const textOf = ({ slots }: Row): string => slots.map((cell) => cell?.text.slice(0, 40)).join('\n');
  const texts = new Set(headers.map(textOf));
  const starts = new Set(headers.map(({ slots }) => slots[0]?.text));
  return (row) => row.slots.length > 1 && starts.has(row.slots[0]?.text) && texts.has(textOf(row));
}

/** The name of each column: its headers from top to bottom. */
export function columnNames(headers: Row[], width: number): string[] {
  const names = Array.from({ length: width }, () => '');
  for (const [y, { slots }] of headers.entries()) {
    for (const [x, cell] of slots.entries()) {
      if (!cell?.text || cell === headers[y - 1]?.slots[x]) continue;
      names[x] = `${names[x] ?? ''} ${cell.text.slice(0, MAX_HEADER_LENGTH)}`
        .trim()
        .slice(0, MAX_HEADER_LENGTH);
    }
  }
  return names;
}

/** Names that can be keys: an empty one becomes `column 3`, and a second `Price` becomes `Price 2`. */
export function distinct(names: string[]): string[] {
  const taken = new Set(names);
  const counts = new Map<string, number>();
  return names.map((written, index) => {
    const name = written || `column ${index + 1}`;
    let count = counts.get(name) ?? (written || !taken.has(name) ? 0 : 1);
    let key = name;
    if (count++ > 0) while (taken.has((key = `${name} ${count}`))) count++;
    counts.set(name, count);
    taken.add(key);
    return key;
  });
}
