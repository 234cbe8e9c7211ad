import type { Row } from './cells.js';
import { pad, widthOf, wrap } from './text.js';

/** A way to show rows. Neither cuts anything off: what is too long is wrapped. */
export interface Layout {
  readonly head: string;
  readonly show: (row: Row) => string;
  /** Whether a later row can be shown in it as well as in any other. */
  readonly suits: (row: Row) => boolean;
}

const GAP = '  ';

/** Columns that had to be squeezed below this are harder to read than one card for each record. */
const NARROWEST = 16;

const isFigure = (cell: string): boolean => /^(?:-?\d[\d.,]*(?: \S{1,3})?)?$/.test(cell);

const sum = (widths: number[]): number => widths.reduce((total, width) => total + width, 0);

/** A grid if the rows fit `screen` columns, and else cards. With `mayGrow`, it leaves room for longer values. */
export function layoutFor(rows: readonly Row[], screen: number, mayGrow: boolean): Layout {
  const names = [...new Set(rows.flatMap((row) => [...row.keys()]))];
  const cellsIn = (name: string) => rows.map((row) => row.get(name) ?? '');
  const natural = names.map((name) => Math.max(1, ...[name, ...cellsIn(name)].map(widthOf)));
  const room = screen - GAP.length * (names.length - 1);
  const figures = names.map((name) => cellsIn(name).every(isFigure) && cellsIn(name).some(Boolean));

  if (sum(natural) <= room) {
    const slack = mayGrow ? Math.floor((room - sum(natural)) / names.length) : 0;
    const widths = natural.map((width, x) => width + Math.min(slack, figures[x] ? 2 : 4 + (width >> 1)));
    return grid(names, widths, figures, room);
  }
  let cap = Math.min(room, Math.max(...natural));
  const capped = () => natural.map((width) => Math.min(width, cap));
  while (cap > 0 && sum(capped()) > room) cap--;
  const isLone = rows.length === 1 && !mayGrow;
  return cap < NARROWEST || isLone ? cards(screen) : grid(names, capped(), figures, room);
}

function grid(names: string[], widths: number[], figures: boolean[], room: number): Layout {
  function lines(cells: string[]): string {
    const wrapped = widths.map((width, x) => wrap(cells[x] ?? '', width));
    const height = Math.max(...wrapped.map(({ length }) => length));
    const line = (y: number) =>
      widths.map((width, x) => pad(wrapped[x]?.[y] ?? '', width, figures[x] ? 'left' : 'right')).join(GAP);
    return Array.from({ length: height }, (_, y) => `${line(y).trimEnd()}\n`).join('');
  }
  const cellsOf = (row: Row) => names.map((name) => row.get(name) ?? '');
  return {
    head: lines(names) + lines(widths.map((width) => '─'.repeat(width))),
    show: (row) => lines(cellsOf(row)),
    suits(row) {
      const needed = sum(cellsOf(row).map((cell, x) => Math.max(widthOf(cell), widths[x] ?? 0)));
      return (
        [...row.keys()].every((name) => names.includes(name)) && (needed === sum(widths) || needed > room)
      );
    },
  };
}

function cards(screen: number): Layout {
  return {
    head: '',
    suits: () => true,
    show(row) {
      const filled = [...row].filter(([, cell]) => cell);
      const longest = filled.reduce((most, [name]) => Math.max(most, widthOf(name)), 1);
      const margin = Math.min(longest, screen >> 1);
      const { show } = grid(['name', 'value'], [margin, Math.max(2, screen - margin - GAP.length)], [], 0);
      return `${filled.map(([name, value]) => show(new Map(Object.entries({ name, value })))).join('')}\n`;
    },
  };
}
