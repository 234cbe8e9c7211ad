import { statSync, writeFileSync } from 'node:fs';
import type { Sink } from '../operators/write-to.js';
import { checkOptions } from '../options/check.js';
import { BOM_BYTES, chunksOf, headOf, replaceEnd, moveTornTail, cannotAppend } from './disk.js';
import { fileRules, fileSink, type FileSinkOptions } from './file-sink.js';
import { toJson } from './to-json.js';

const CLOSE = '\n]\n';

/**
 * A sink that writes one JSON array, with one item per line. The file is valid JSON after every write.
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
  if (!opening) throw cannotAppend('is not a JSON array');
  const { end, isClosed } = scan(path, opening.length);
  if (!isClosed) moveTornTail(path, end);
  replaceEnd(path, end, CLOSE);
  return adder(path, end, end === opening.length);
}

/** Each batch goes over the closing bracket, which stands at `end`. */
function adder(path: string, end: number, isEmpty: boolean) {
  return (lines: string[]): void => {
    if (statSync(path).size !== end + CLOSE.length)
      throw new Error('another sink or process has changed it; give each its own file');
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
  let at = start;
  let end = start;
  let content = start;
  let depth = 1;
  let inString = false;
  let isEscaped = false;
  for (const chunk of chunksOf(path, start)) {
    for (const character of chunk) {
      at++;
      if (inString) {
        inString = isEscaped || character !== '"';
        isEscaped = !isEscaped && character === '\\';
        content = at;
        if (!inString && depth === 1) end = at;
      } else if (character <= ' ') continue;
      else if (depth === 0) throw cannotAppend('holds more than one JSON array');
      else if (depth === 1 && (character === ',' || character === ']')) {
        end = content;
        if (character === ']') depth = 0;
      } else {
        content = at;
        inString = character === '"';
        if (character === '{' || character === '[') depth++;
        if ((character === '}' || character === ']') && --depth === 1) end = at;
      }
    }
  }
  return { end, isClosed: depth === 0 };
}
