import { appendFileSync, existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { messageOf } from '../../errors/scrape-error.js';
import { ScrapeError } from '../../index.js';
import type { Print, Printer } from './printers.js';
import type { View } from './view.js';

/** Gives the text of each record, with a rule between one and the next. */
function documents({ markdown }: View, isFirst = true): (record: object) => string {
  return (record) => {
    const rule = isFirst ? '' : '\n---\n\n';
    isFirst = false;
    return `${rule}${markdown?.(record as never) ?? ''}\n`;
  };
}

export function markdownPrinter(print: Print, view: View): Printer {
  const textOf = documents(view);
  return { write: (record) => print(textOf(record)), close: () => print('') };
}

/** The file is replaced at the first record, so a run that fails before then leaves it as it was. */
export function markdownFile(path: string, view: View, append = false): Printer {
  const textOf = documents(view, !(append && existsSync(path)));
  let isOpen = append;
  return {
    write(record) {
      try {
        mkdirSync(dirname(path), { recursive: true });
        (isOpen ? appendFileSync : writeFileSync)(path, textOf(record));
        isOpen = true;
      } catch (cause) {
        throw new ScrapeError('storage', `cannot write ${path}: ${messageOf(cause)}`, { cause });
      }
    },
    close: () => Promise.resolve(),
  };
}
