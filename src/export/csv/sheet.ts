import { chmodSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { appendWhole, warnOf, withFile } from '../disk.js';
import { csvText, headingOf, MAX_COLUMNS, type Cells } from './cells.js';
import { linesOf } from './lines.js';
import type { Layout } from './resume.js';

/** Returns the function that adds rows to a CSV file, and widens the file when a row brings a new column. */
export function openSheet(
  path: string,
  layout: Layout,
  columns: readonly string[] = [],
): (rows: Cells[]) => void {
  const { separator, bom } = layout;
  let { header } = layout;
  /** The columns that we began and that have had no value. `price` gives way when `price.amount` turns up. */
  let unused = new Set<string>();

  /** Each name in the rows, and whether it has a value in any. */
  function namesIn(rows: Cells[]): Map<string, boolean> {
    const names = new Map(columns.map((name) => [name, true]));
    for (const row of rows)
      for (const [name, cell] of row) if (!names.get(name)) names.set(name, cell !== undefined);
    return names;
  }

  function fit(names: Map<string, boolean>): void {
    const wider = [...header];
    const known = new Set(header);
    const idle = new Set(unused);
    for (const [name, isUsed] of names) if (isUsed) idle.delete(headingOf(name));
    for (const [name, isUsed] of names) {
      const heading = headingOf(name);
      if (known.has(heading) || (!isUsed && wider.some((each) => each.startsWith(`${heading}.`)))) continue;
      const parent = [...idle].find((each) => heading.startsWith(`${each}.`));
      wider[parent === undefined ? wider.length : wider.indexOf(parent)] = heading;
      if (parent !== undefined) idle.delete(parent);
      if (!isUsed) idle.add(heading);
      known.add(heading);
    }
    if (wider.length > MAX_COLUMNS)
      throw new Error(`it would have more than ${MAX_COLUMNS} columns; name the ones you want in "columns"`);
    const sharesNoColumn =
      names.size > 0 &&
      layout.header.length > 0 &&
      header === layout.header &&
      wider.length === header.length + names.size;
    if (sharesNoColumn)
      warnOf(
        path,
        `has none of the new rows' columns, so they were added; check that its first row is its header`,
      );
    const top = () => (bom ? '\ufeff' : '') + csvText([wider], layout);
    if (header.length === 0 && wider.length > 0) writeFileSync(path, top());
    else if (known.size > new Set(header).size) rewrite(path, top(), wider.length, separator);
    header = wider;
    unused = idle;
  }

  if (columns.length > 0) fit(namesIn([]));
  return (rows) => {
    const names = namesIn(rows);
    fit(names);
    const places = new Map([...names.keys()].map((name) => [name, header.indexOf(headingOf(name))]));
    const records = rows.map((row) => {
      const record = header.map(() => '');
      for (const [name, cell] of row) if (cell !== undefined) record[places.get(name) as number] = cell;
      return record;
    });
    appendWhole(path, csvText(records, layout));
  };
}

/** Copies the file under a new header, padding each row, and swaps the copy in only when it is whole. */
function rewrite(link: string, header: string, width: number, separator: string): void {
  const path = realpathSync(link);
  const copy = `${path}.partial`;
  try {
    withFile(copy, 'w', (file) => {
      chmodSync(copy, statSync(path).mode);
      writeFileSync(file, header);
      const lines = linesOf(path, separator);
      let pending = '';
      lines.next();
      for (const { text, cells, ending } of lines) {
        pending += text + (text && separator.repeat(width - cells)) + ending;
        if (pending.length < 2 ** 16) continue;
        writeFileSync(file, pending, 'latin1');
        pending = '';
      }
      writeFileSync(file, pending, 'latin1');
    });
    renameSync(copy, path);
  } finally {
    rmSync(copy, { force: true });
  }
}
