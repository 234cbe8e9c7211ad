import { writeFileSync } from 'node:fs';
import { checkOptions } from '../errors/options.js';
import type { Sink } from '../operators/write-to.js';
import { BOM_BYTES, chunksOf, headOf, replaceEnd, setAside, unfit } from './disk.js';
import { fileRules, fileSink, type FileSinkOptions } from './file-sink.js';
import { toJson } from './to-json.js';

const CLOSE = '\n]\n';

/**
 * A sink that writes one JSON array, an item to a line. The array is closed after every write.
 *
 * @example
 * products$.pipe(writeTo(jsonFile('products.json')));
 */
export function jsonFile(path: string, options: FileSinkOptions = {}): Sink<unknown> {
  checkOptions('jsonFile', options, fileRules);
  return fileSink('jsonFile', path, options, {
    toRow: toJson,
    sizeOf: (line) => line.length,
    create,
    resume,
  });
}

function create(path: string) {
  writeFileSync(path, `[${CLOSE}`);
  return adder(path, 1, true);
}

function resume(path: string) {
  const opening = new RegExp(`^(?:${BOM_BYTES})?\\s*\\[`).exec(headOf(path))?.[0];
  if (!opening) throw unfit('is not a JSON array');
  const { end, isClosed } = scan(path, opening.length);
  if (!isClosed) setAside(path, end);
  replaceEnd(path, end, CLOSE);
  return adder(path, end, end === opening.length);
}

/** Each batch goes over the closing bracket, which stands at `end`. */
function adder(path: string, end: number, isEmpty: boolean) {
  return (lines: string[]): void => {
    const text = `${isEmpty ? '' : ','}\n${lines.join(',\n')}`;
    try {
      replaceEnd(path, end, text + CLOSE);
    } catch (error) {
      replaceEnd(path, end, CLOSE);
      throw error;
    }
    end += Buffer.byteLength(text);
    isEmpty = false;
  };
}

/** Finds where the array's last whole item ends, without holding the file in memory. */
function scan(path: string, start: number): { end: number; isClosed: boolean } {
  let [at, end, content, depth] = [start, start, start, 1];
  let inString = false;
  let isEscaped = false;
  for (const chunk of chunksOf(path, start)) {
    for (const sign of chunk) {
      at++;
      if (inString) {
        inString = isEscaped || sign !== '"';
        isEscaped = !isEscaped && sign === '\\';
        content = at;
        if (!inString && depth === 1) end = at;
      } else if (sign <= ' ') continue;
      else if (depth === 0) throw unfit('holds more than one JSON array');
      else if (depth === 1 && (sign === ',' || sign === ']')) {
        end = content;
        if (sign === ']') depth = 0;
      } else {
        content = at;
        inString = sign === '"';
        if (sign === '{' || sign === '[') depth++;
        if ((sign === '}' || sign === ']') && --depth === 1) end = at;
      }
    }
  }
  return { end, isClosed: depth === 0 };
}
