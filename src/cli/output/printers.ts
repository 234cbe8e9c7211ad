import { createReadStream, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { cellsOf, csvText, headingOf } from '../../export/csv/cells.js';
import { toJson } from '../../export/to-json.js';
import { csvFile, type CsvFileOptions } from '../../index.js';

/** Resolves once the reader has taken the text. */
export type Print = (text: string) => Promise<void>;

/** One format on stdout. */
export interface Printer {
  readonly write: (record: object) => unknown;
  readonly close: () => Promise<void>;
}

export const jsonLinesPrinter = (print: Print): Printer => ({
  write: (record) => print(`${toJson(record)}\n`),
  close: () => print(''),
});

export function jsonPrinter(print: Print): Printer {
  let count = 0;
  return {
    write: (record) => print(`${count++ === 0 ? '[' : ','}\n${toJson(record)}`),
    close: () => print(count === 0 ? '[]\n' : '\n]\n'),
  };
}

export function csvPrinter(print: Print, { columns, bom }: Pick<CsvFileOptions, 'columns' | 'bom'>): Printer {
  if (!columns) return spooledCsv(print, bom);
  const lineOf = (cells: readonly string[]) => csvText([cells], { separator: ',', ending: '\r\n' });
  let header = (bom ? '\ufeff' : '') + lineOf(columns.map(headingOf));

  function underHeader(text: string): Promise<void> {
    const whole = header + text;
    header = '';
    return print(whole);
  }

  return {
    write(record) {
      const cells = cellsOf(record, { columns });
      return underHeader(lineOf(columns.map((name) => cells.get(name) ?? '')));
    },
    close: () => underHeader(''),
  };
}

/** The last record may bring a new column, and a printed header cannot be widened. So rows wait in a file. */
function spooledCsv(print: Print, bom?: boolean): Printer {
  const folder = mkdtempSync(join(tmpdir(), 'rxscrape-'));
  const path = join(folder, 'rows.csv');
  const sink = csvFile(path, { bom });
  const remove = () => rmSync(folder, { recursive: true, force: true });
  process.once('exit', remove);
  return {
    write: sink.write,
    async close() {
      try {
        await new Promise(setImmediate);
        await sink.settle?.();
        for await (const chunk of createReadStream(path, 'utf8')) await print(chunk as string);
      } finally {
        process.off('exit', remove);
        remove();
      }
    },
  };
}
