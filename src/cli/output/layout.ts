import type { Row } from './cells.js';
import { pad, widthOf, wrap } from './text.js';

/** A way to show rows. Neither cuts anything off: what is too long is wrapped. */
export interface Layout {
  readonly head: string;
  readonly show: (row: Row) => string;
  /** Whether a later row can be shown in it as well as in any other. */
  readonly fits: (row: Row) => boolean;
}

const GAP = '  ';

/** Columns that had to be squeezed below this are harder to read than one card for each record. */
const MIN_COLUMN_WIDTH = 16;

const isNumeric = (cell: string): boolean => /^(?:-?\d[\d.,]*(?: \S{1,3})?)?$/.test(cell);

const sum = (widths: number[]): number => widths.reduce((total, width) => total + width, 0);

/** A grid if the rows fit `screenWidth` columns, and else cards. With `mayGrow`, it leaves room for longer values. */
export function layoutFor(rows: readonly Row[], screenWidth: number, mayGrow: boolean): Layout {
  const names = [...new Set(rows.flatMap((row) => [...row.keys()]))];
  const cellsIn = (name: string) => rows.map((row) => row.get(name) ?? '');
  const natural = names.map((name) => Math.max(1, ...[name, ...cellsIn(name)].map(widthOf)));
  const room = screenWidth - GAP.length * (names.length - 1);
  const numeric = names.map((name) => cellsIn(name).every(isNumeric) && cellsIn(name).some(Boolean));

  if (sum(natural) <= room) {
    const slack = mayGrow ? Math.floor((room - sum(natural)) / names.length) : 0;
    const widths = natural.map((width, x) => width + Math.min(slack, numeric[x] ? 2 : 4 + (width >> 1)));
    return grid(names, widths, numeric, room);
  }
  let cap = Math.min(room, Math.max(...natural));
  const capped = () => natural.map((width) => Math.min(width, cap));
  while (cap > 0 && sum(capped()) > room) cap--;
  const isSingleRow = rows.length === 1 && !mayGrow;
  return cap < MIN_COLUMN_WIDTH || isSingleRow ? cards(screenWidth) : grid(names, capped(), numeric, room);
}

function grid(names: string[], widths: number[], numeric: boolean[], room: number): Layout {
  function lines(cells: string[]): string {
    const wrapped = widths.map((width, x) => wrap(cells[x] ?? '', width));
    const height = Math.max(...wrapped.map(({ length }) => length));
    const line = (y: number) =>
      widths.map((width, x) => pad(wrapped[x]?.[y] ?? '', width, numeric[x] ? 'left' : 'right')).join(GAP);
    return Array.from({ length: height }, (_, y) => `${line(y).trimEnd()}\n`).join('');
  }
  const cellsOf = (row: Row) => names.map((name) => row.get(name) ?? '');
  return {
    head: lines(names) + lines(widths.map((width) => '─'.repeat(width))),
    show: (row) => lines(cellsOf(row)),
    fits(row) {
      const needed = sum(cellsOf(row).map((cell, x) => Math.max(widthOf(cell), widths[x] ?? 0)));
      return (
        [...row.keys()].every((name) => names.includes(name)) && (needed === sum(widths) || needed > room)
      );
    },
  };
}

function cards(screenWidth: number): Layout {
  return {
    head: '',
    fits: () => true,
    show(row) {
      const filled = [...row].filter(([, cell]) => cell);
      const longest = filled.reduce((most, [name]) => Math.max(most, widthOf(name)), 1);
      const margin = Math.min(longest, screenWidth >> 1);
      const { show } = grid(
        ['name', 'value'],
        [margin, Math.max(2, screenWidth - margin - GAP.length)],
        [],
        0,
      );
      return `${filled.map(([name, value]) => show(new Map(Object.entries({ name, value })))).join('')}\n`;
    },
  };
}
