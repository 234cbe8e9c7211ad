import { isUtf8 } from 'node:buffer';
import { statSync } from 'node:fs';
import { loadCsvParse } from '../../util/commonjs.cjs';
import { appendWhole, BOM_BYTES, fromUtf8, headOf, moveTornTail, cannotAppend, warnOf } from '../disk.js';
import { linesOf, type Line } from './lines.js';

/** How a CSV file is written. */
export interface Layout {
  readonly separator: string;
  readonly ending: string;
  readonly bom: boolean;
  readonly header: readonly string[];
}

export const SEPARATORS = [',', ';', '\t', '|'];

/** Reads the layout of a file that is to be added to, and mends its end. Nothing, if it holds no header yet. */
export function resumeCsv(path: string, wanted: string | undefined): Layout | undefined {
  const head = headOf(path);
  const bom = head.startsWith(BOM_BYTES);
  const separator = separatorOf(head, wanted);
  const { size } = statSync(path);
  let first: Line | undefined;
  let offset = 0;
  let row = 0;

  for (const line of linesOf(path, separator)) {
    const { text, ending, cells, isOpen } = line;
    const isReadable = isUtf8(Buffer.from(text, 'latin1'));
    const width = (first ??= line).cells;
    row++;
    if (cells > width && !isOpen)
      throw cannotAppend(
        `has ${cells} cells in row ${row} but ${width} in row 1`,
        'make the header the first row',
      );
    if (ending && !isReadable) throw cannotAppend(`is not UTF-8 in row ${row}`, 'save it as "CSV UTF-8"');
    if (!ending && (isOpen || cells < width || !isReadable || text.endsWith('\0'))) {
      moveTornTail(path, offset);
      if (row === 1) return undefined;
    } else if (!ending) {
      appendWhole(path, first.ending || '\r\n');
      warnOf(
        path,
        `had no line break after row ${row}; if a crash caused that, the last cell may be incomplete`,
      );
    }
    // A crash can also come between the two bytes of a line break.
    if (ending === '\r' && first.ending === '\r\n' && offset + text.length + 1 === size)
      appendWhole(path, '\n');
    offset += text.length + ending.length;
  }

  const options = { delimiter: separator, bom: true, relax_quotes: true };
  const [header = []] = loadCsvParse().parse(fromUtf8(first?.text ?? ''), options);
  if (header.length === 0 && row > 1)
    throw cannotAppend('begins with an empty row', 'make the header the first row');
  if (header.length === 0) return undefined;
  return { separator, bom, ending: first?.ending || '\r\n', header: header.map((name) => name.trim()) };
}

function separatorOf(head: string, wanted: string | undefined): string {
  const [header = ''] = head.replace(/"[^"]*"/g, '').split(/[\r\n]/, 1);
  if (/^(?:\xef\xbb\xbf)?(?:sep=.$|[{[])/.test(header))
    throw cannotAppend('begins with JSON or a "sep=" line, and not with a CSV header');
  const count = (character: string): number => header.split(character).length - 1;
  const [found] = SEPARATORS.filter(count).sort((a, b) => count(b) - count(a));
  if (wanted && found && count(wanted) === 0)
    throw cannotAppend(`is separated by ${JSON.stringify(found)}`, 'leave out the option "separator"');
  return wanted ?? found ?? ',';
}
