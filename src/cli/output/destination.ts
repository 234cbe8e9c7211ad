import { extname } from 'node:path';
import { setImmediate as yieldToEventLoop } from 'node:timers/promises';
import { Option, type Command } from 'commander';
import { defer, EMPTY, fromEvent, ignoreElements, take, type Observable } from 'rxjs';
import { csvFile, jsonFile, jsonLinesFile, ScrapeError, type Sink } from '../../index.js';
import type { CliContext } from '../context.js';
import { usageError } from '../exit.js';
import { markdownFile, markdownPrinter } from './markdown.js';
import { csvPrinter, jsonLinesPrinter, jsonPrinter, type Print, type Printer } from './printers.js';
import { tablePrinter } from './table.js';
import { escapeControls } from './text.js';
import type { View } from './view.js';

const FORMATS = ['table', 'jsonl', 'json', 'csv', 'markdown'] as const;
type Format = (typeof FORMATS)[number];

const EXTENSIONS: Partial<Record<string, Format>> = {
  '.jsonl': 'jsonl',
  '.ndjson': 'jsonl',
  '.json': 'json',
  '.csv': 'csv',
  '.md': 'markdown',
};

export interface OutputFlags {
  format?: Format;
  out?: string;
  append?: boolean;
  bom?: true;
}

/** Where records go. */
export interface Output {
  readonly write: Sink<object>['write'];
  /** Completes as soon as it can take more. */
  readonly ready$: Observable<never>;
  /** Creates or replaces the file now, rather than at its first record. */
  readonly open?: () => unknown;
  /** Resolves when all is out. */
  readonly close: () => Promise<void>;
}

export const addOutputFlags = (command: Command, { status }: CliContext): Command =>
  command
    .optionsGroup('Output:')
    .addOption(
      new Option(
        '--format <format>',
        'output format; the default is table on a terminal, and jsonl otherwise',
      ).choices(FORMATS),
    )
    .option('-o, --out <file>', 'write a .jsonl, .json, .csv or .md file')
    .option('--append', 'append to the file instead of replacing it')
    .option('--bom', 'start CSV with a byte order mark, for Excel')
    .option('-q, --quiet', 'hide progress and the summary')
    .on('option:quiet', () => (status.isQuiet = true));

export function openOutput(flags: OutputFlags, view: View, cli: CliContext): Output {
  const { out = '-', format = EXTENSIONS[extname(out).toLowerCase()] } = flags;
  if (format === 'markdown' && !view.markdown)
    throw usageError(
      'Markdown output works only with "read content" and "read article"; for a crawl, use --markdown',
    );
  return out === '-' ? toStdout(flags, view, cli) : toFile(out, { ...flags, format }, view);
}

function toFile(path: string, { append, bom, format }: OutputFlags, view: View): Output {
  const { columns } = view;
  if (!format || format === 'table')
    throw usageError('--out needs a name that ends in .jsonl, .json or .csv, or one of those as --format');
  if (format === 'markdown') return { ...markdownFile(path, view, append), ready$: EMPTY };
  const sink: Sink<object> =
    format === 'csv'
      ? csvFile(path, { append, bom, columns })
      : { json: jsonFile, jsonl: jsonLinesFile }[format](path, { append });
  // A file that cannot be added to must fail now, before a store counts any event as delivered.
  if (append) sink.settle?.();
  return {
    write: sink.write,
    ready$: EMPTY,
    open: sink.settle,
    // A sink commits what it was handed at the end of the turn.
    close: () => yieldToEventLoop(),
  };
}

function toStdout({ format, bom }: OutputFlags, view: View, { io: { stdout }, status }: CliContext): Output {
  const print: Print = (text) =>
    new Promise((resolve, reject) => {
      if (stdout.isTTY) status.clear();
      stdout.write(stdout.isTTY ? escapeControls(text) : text, (error) =>
        error ? reject(stdoutError(stdout.errored ?? error)) : resolve(),
      );
    });
  const printers: Record<Format, () => Printer> = {
    table: () => tablePrinter(print, view, () => (stdout.isTTY ? stdout.columns || 80 : Infinity)),
    jsonl: () => jsonLinesPrinter(print),
    json: () => jsonPrinter(print),
    markdown: () => markdownPrinter(print, view),
    csv: () => csvPrinter(print, { columns: view.columns, bom }),
  };
  const printer = printers[format ?? (stdout.isTTY ? (view.isDocument ? 'markdown' : 'table') : 'jsonl')]();
  return {
    write: printer.write,
    ready$: defer(() =>
      stdout.writableNeedDrain ? fromEvent(stdout, 'drain').pipe(take(1), ignoreElements()) : EMPTY,
    ),
    close: printer.close,
  };
}

/** `closed` says that the reader has had enough, as `head` has after ten lines. */
function stdoutError(cause: NodeJS.ErrnoException): ScrapeError {
  const isClosed = /^(?:EPIPE|ECONNRESET|EOF|ERR_STREAM_DESTROYED)$/.test(cause.code ?? '');
  return new ScrapeError(isClosed ? 'closed' : 'storage', `cannot write to stdout: ${cause.message}`, {
    cause,
  });
}
