import { inPage, messageOf, ScrapeError } from '../../errors/scrape-error.js';
import { checkHeld, type Reading } from '../../markup/streaming/reader.js';
import { parseExactly } from '../../util/json/exact.js';
import type { JsonOptions } from '../json-options.js';

export interface JsonReading extends Reading<unknown>, JsonOptions {
  /** Takes the place of an item that is broken, since those after it can still be read. */
  readonly reject: (error: ScrapeError) => void;
}

/** Parses one item's text and hands it on, or rejects it. `place` is such as "line 7". */
export function readJsonItem(text: string, place: () => string, reading: JsonReading): void {
  checkHeld(text.length, reading);
  let value: unknown;
  try {
    value = parseExactly(text, reading.bigIntegers);
  } catch (cause) {
    const { url } = reading;
    // The parser's message quotes the text, which may hold a token.
    const detail = messageOf(cause).replace(/, (?:\.\.\.)?".*/s, '');
    reading.reject(
      new ScrapeError('invalid-document', `${place()} of the JSON${inPage(url)} is malformed: ${detail}`, {
        url,
      }),
    );
    return;
  }
  reading.emit(value);
}
