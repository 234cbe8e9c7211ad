import { writeFileSync } from 'node:fs';
import { Readable, Writable } from 'node:stream';
import { NEVER, Subject } from 'rxjs';
import { run } from '../../src/cli/run.js';
import { scratch } from '../support/folder.js';

function screen(columns?: number) {
  const stream = new Writable({
    write(chunk, _, done) {
      shown.text += String(chunk);
      done();
    },
  });
  const shown = Object.assign(stream, { text: '', isTTY: !!columns, columns });
  return shown;
}

/** Starts the command in this process. With `columns`, stdout is a terminal of that width. */
export function start(args: string[], given: { stdin?: string; columns?: number; stdout?: Writable } = {}) {
  const stdout = screen(given.columns);
  const stderr = screen();
  const signals$ = new Subject<'SIGINT'>();
  const stdin = Readable.from([Buffer.from(given.stdin ?? '')]);
  const io = { stdin, stdout: given.stdout ?? stdout, stderr, signals$, warnings$: NEVER };
  const ended = run(args, io).then((code) => ({
    code,
    stdout: stdout.text,
    stderr: stderr.text,
    records: stdout.text.startsWith('{') ? jsonLines(stdout.text) : [],
  }));
  return { ended, interrupt: () => signals$.next('SIGINT') };
}

export const rxscrape = (...args: Parameters<typeof start>) => start(...args).ended;

export const jsonLines = (text) =>
  text
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));

/** A path in a folder that lasts as long as the test, with the content if any is given. */
export function file(name, content?) {
  const path = scratch(name);
  if (content !== undefined) writeFileSync(path, content);
  return path;
}
