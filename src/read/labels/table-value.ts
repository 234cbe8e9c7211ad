import { isElement, type HtmlElement } from '../../markup/nodes.js';
import { cellsOf } from '../table/grid.js';
import { elementsBeside, MAX_SIBLINGS, until } from './siblings.js';

/** A number with a unit, such as `2 kg`. */
const QUANTITY = /^\d[\d.,]* \p{L}+$/u;

/** The cell to the right of a label's cell, or the one below it if the label heads a column with one value. */
export function tableValue(label: HtmlElement): HtmlElement | undefined {
  const row = label.parent;
  if (!isElement(row) || row.children.length > 2 * MAX_SIBLINGS) return undefined;
  const [below, second] = rowsBelow(row);
  if (isInHead(row) && !below) return undefined;
  if (below && isHeaderRow(row, below)) {
    const column = columnOf(label);
    const isSingle = !second || cellsOf(second).every(isEmphasized);
    return isSingle
      ? cellsOf(below)
          .slice(0, MAX_SIBLINGS)
          .find((cell) => columnOf(cell) === column)
      : undefined;
  }
  // In plain cells, labels and values take turns. A heading for a group of rows may come first.
  const earlier = until(
    elementsBeside(label, 'prev'),
    (cell) => 'rowspan' in cell.attribs || cell.name === 'th',
  );
  const heading = elementsBeside(label, 'prev')[earlier.length];
  const count = earlier.filter(hasContent).length + Number(!!heading && !('rowspan' in heading.attribs));
  if (count % 2 === 1 && !isEmphasized(label)) return undefined;
  const value = elementsBeside(label, 'next').find((cell) => !/^[:：]$/.test(cell.text()));
  return value && !/[:：]$/.test(value.text()) && !isColumnHeader(value, row) ? value : undefined;
}

/** Whether a cell heads a column that has no value right below it: in an empty table, or above more headers. */
function isColumnHeader(cell: HtmlElement, row: HtmlElement): boolean {
  const cells = cellsOf(row);
  if (!cells.every(({ name }) => name === 'th') || /\d/.test(cell.text())) return false;
  return cells.length > 2 || elementsBeside(row, 'prev').length + elementsBeside(row, 'next').length === 0;
}

const hasContent = (cell: HtmlElement): boolean => !/^[:：]?$/.test(cell.text());

/** Whether a cell is marked as a label: as a header, in bold or with a colon. */
function isEmphasized(cell: HtmlElement): boolean {
  const text = cell.text();
  return cell.name === 'th' || /[:：]$/.test(text) || cell.selectOne('b, strong')?.text() === text;
}

const isInHead = ({ parent }: HtmlElement): boolean => isElement(parent) && parent.name === 'thead';

function rowsBelow(row: HtmlElement): HtmlElement[] {
  const body = row.parent && isInHead(row) && elementsBeside(row.parent, 'next')[0];
  return [...elementsBeside(row, 'next'), ...(body ? body.children.slice(0, 20).filter(isElement) : [])];
}

function isHeaderRow(row: HtmlElement, below: HtmlElement): boolean {
  const cells = cellsOf(row).filter(hasContent);
  if (cells.length === 1 && cellsOf(row).length > 1) return false;
  // A header beside a plain cell, or beside a quantity, is its label, even in a table's head.
  const [first, second] = cells;
  if (
    cells.length === 2 &&
    second &&
    ((first?.name === 'th' && second.name === 'td') || QUANTITY.test(second.text()))
  )
    return false;
  if (isInHead(row)) return true;
  if (cells.every(isEmphasized)) return !cellsOf(below).every(isEmphasized) && !isPair(cells, cellsOf(below));
  // Unmarked, only a first row of words above figures can be told from pairs.
  const isFirst = elementsBeside(row, 'prev').length === 0;
  if (!isFirst || cells.some((cell) => isEmphasized(cell) || /\d/.test(cell.text()))) return false;
  return (
    cells.length % 2 === 1 || cellsOf(below).some((cell, x) => x % 2 === 0 && /^\W?\d/.test(cell.text()))
  );
}

/** Whether a row is a label and an emphasized value, among other labels and values. */
const isPair = (cells: HtmlElement[], [first]: HtmlElement[]): boolean =>
  cells.length === 2 && cells[1]?.name === 'td' && !!first && isEmphasized(first);

const columnOf = (cell: HtmlElement): number =>
  elementsBeside(cell, 'prev').reduce((column, { attribs }) => column + (Number(attribs.colspan) || 1), 0);
