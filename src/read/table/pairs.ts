// Tables of labels and values, as of a product's specifications, and definition lists.
import { visibleChildren, type HtmlElement } from '../../markup/nodes.js';
import { words } from '../words.js';
import type { Cell, Row } from './grid.js';
import { isFigure } from './headers.js';

/** A label, and the cell of its value. */
export type Pair = readonly [label: string, value: Cell];

const PROPERTY = new RegExp(
  `^${words(
    'colou?r|materials?|brand|manufacturer|model|size|weight|dimensions|height|width|length|capacity|condition|sku|ean|isbn|warranty|' +
      'farbe|marke|hersteller|gewicht|größe|couleur|marque|poids|matière|marca|peso|colore|цвет|вес|материал',
  )}(?: \\(.{1,9}\\))?$`,
  'iu',
);

/** Heads the second column when a first row of plain cells is headers after all. */
const VALUE_HEADER = /^(?:values?|details?|description|specifications?|wert|valeur|valor)$/i;

const labelOf = ({ text }: Cell): string => text.replace(/ ?[:：]$/, '');

/** The cells of a row, each once however many columns it spans. */
const cellsIn = ({ slots }: Row): Cell[] => [...new Set(slots)].filter((cell) => cell !== undefined);

/** The cells of some rows, taken two by two as a label and its value. */
export const pairsIn = (rows: Row[]): Pair[] =>
  rows.map(cellsIn).flatMap((cells) =>
    cells.flatMap((cell, x): Pair[] => {
      const value = cells[x + 1];
      return x % 2 === 0 && value && (cell.text || value.text) ? [[labelOf(cell), value]] : [];
    }),
  );

/** Whether the markup or a colon sets a cell apart as a label. */
function isLabel({ element, text }: Cell): boolean {
  if (element.name === 'th' || /[:：]$/.test(text)) return true;
  if (/label|\bkey\b/i.test(element.attribs.class ?? '')) return true;
  return text !== '' && element.selectOne('b, strong, label')?.text() === text;
}

function isPair(label: Cell, value: Cell | undefined): boolean {
  if (!value) return false;
  if (label.element.name === 'th' && value.element.name === 'td') return true;
  if (label.text === '') return value.text === '';
  // A row of totals is all `th`, and its value is a figure.
  return isLabel(label) && (!isLabel(value) || isFigure(value.text));
}

/** Whether a table's rows are labels and values, and not records under a row of headers. */
export function holdsPairs(rows: Row[]): boolean {
  const grid = rows.map(cellsIn);
  if (rows.length === 0 || rows.some(({ inHead }) => inHead) || grid.some(({ length }) => length % 2 === 1))
    return false;
  const isMarked = (cells: Cell[]): boolean =>
    cells.every((cell, x) => x % 2 === 1 || isPair(cell, cells[x + 1]));
  const [first = []] = grid;
  if (first.some((cell, x) => x % 2 === 1 && cell.element.name === 'th')) return false;
  if (grid.every(isMarked)) return true;
  return (
    grid.every(({ length }) => length === 2 || length === 4) &&
    !first.some((cell, x) => x % 2 === 1 && isLabel(cell)) &&
    readsAsPairs(pairsIn(rows), first.length / 2)
  );
}

/** With plain cells, only the texts can tell. The first `inFirstRow` pairs would otherwise be the headers. */
function readsAsPairs(pairs: Pair[], inFirstRow: number): boolean {
  const labels = pairs.map(([label]) => label);
  if (
    new Set(labels).size < labels.length ||
    labels.some((label) => !/\p{L}/u.test(label) || label.length > 60)
  )
    return false;
  const values = pairs.map(([, { text }]) => text);
  if (VALUE_HEADER.test(values[0] ?? '')) return false;
  const below = values.slice(inFirstRow).filter(Boolean);
  const figures = below.filter((text) => /\d/.test(text)).length;
  // A header is no figure, unless it is a year. Records have the same kind of value all down a column.
  const startsWithFigure = values
    .slice(0, inFirstRow)
    .some((text) => isFigure(text) && !/^(?:19|20)\d\d$/.test(text));
  const isMixed =
    inFirstRow === 1 &&
    figures > 0 &&
    below.filter((text) => !/\d/.test(text) && text.length > 3).length >= Math.max(2, below.length / 3);
  return startsWithFigure || isMixed || labels.slice(inFirstRow).some((label) => PROPERTY.test(label));
}

/** The terms and descriptions of a `dl`. Terms that follow each other share a description. */
export function definitionsIn(list: HtmlElement, textOf: (element: HtmlElement) => string): Pair[] {
  const items = visibleChildren(list).flatMap((child) =>
    child.name === 'div' ? visibleChildren(child) : [child],
  );
  const pairs: Pair[] = [];
  let terms: string[] = [];
  let isDescribed = false;
  for (const element of items) {
    const cell = { element, text: textOf(element) };
    if (element.name === 'dt') {
      if (isDescribed) terms = [];
      terms.push(labelOf(cell));
      isDescribed = false;
    } else if (element.name === 'dd') {
      // Only the last term takes further descriptions, which keeps the result linear in size.
      for (const term of isDescribed ? terms.slice(-1) : terms) pairs.push([term, cell]);
      isDescribed = true;
    }
  }
  return pairs;
}
