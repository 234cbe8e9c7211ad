import { checkHeld, type Reader } from '../../markup/streaming/reader.js';
import { readJsonItem, type JsonReading } from './json-item.js';

/** Reads one JSON value from each line. Blank lines are skipped. */
export function jsonLines(reading: JsonReading): Reader<string> {
  let rest = '';
  let number = 0;
  let afterReturn = false;
  const place = (): string => `line ${number}`;

  function take(line: string): void {
    number++;
    if (line.trim()) readJsonItem(line, place, reading);
  }

  return {
    write(text) {
      if (text === '') return;
      const lines = (afterReturn ? text.replace(/^\n/, '') : text).split(/\r\n?|\n/);
      afterReturn = text.endsWith('\r');
      lines[0] = rest + (lines[0] ?? '');
      rest = lines.pop() ?? '';
      for (const line of lines) take(line);
      checkHeld(rest.length, reading);
    },
    end: () => take(rest),
  };
}
