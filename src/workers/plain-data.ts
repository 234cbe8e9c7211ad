import { isMap, isPromise, isSet } from 'node:util/types';
import { inPage, ScrapeError } from '../errors/scrape-error.js';

/** What must not leave a thread. A node would take a copy of its whole tree along, and a URL would arrive empty. */
const UNTRANSFERABLE: Record<string, (value: object) => boolean> = {
  'a node of the document; return its text() or html()': (value) => 'cloneNode' in value,
  'a URL object; return its href': (value) => value instanceof URL,
  'a promise; await it': isPromise,
  'a function': (value) => typeof value === 'function',
};

/** Throws `invalid-value` unless a task's result is plain data all through. */
export function checkPlain(result: unknown, url: string): void {
  // A set visits what is added to it on the way, and each value once.
  const values = new Set([result]);
  for (const value of values) {
    if (Object(value) !== value || ArrayBuffer.isView(value)) continue;
    const problem = Object.keys(UNTRANSFERABLE).find((name) => UNTRANSFERABLE[name]?.(value as object));
    if (problem) {
      const message = `a task must return plain data, but its result${inPage(url)} contains ${problem}`;
      throw new ScrapeError('invalid-value', message, { url });
    }
    const parts: unknown[] = isMap(value) || isSet(value) ? [...value] : Object.values(value as object);
    for (const part of parts) if (Object(part) === part) values.add(part);
  }
}
