import { BOM_BYTES, chunksOf } from '../disk.js';

/** One record of a CSV file, as its bytes. */
export interface Line {
  readonly text: string;
  /** The line break after it, which the last may lack. */
  readonly ending: string;
  readonly cells: number;
  /** Whether it stops inside quotes. */
  readonly isOpen: boolean;
}

/** Splits a file into records without decoding it, so that they can be copied byte for byte. */
export function* linesOf(path: string, separator: string): Generator<Line> {
  let text = '';
  let cells = 1;
  let ending = '';
  let place: 'start' | 'plain' | 'quoted' | 'closed' = 'start';
  for (const chunk of chunksOf(path)) {
    for (const character of chunk) {
      if (ending === '\r' && character === '\n') {
        ending += character;
        continue;
      }
      if (ending) {
        yield { text, ending, cells, isOpen: false };
        text = '';
        cells = 1;
        ending = '';
        place = 'start';
      }
      if (place === 'quoted') place = character === '"' ? 'closed' : 'quoted';
      else if (character === '\r' || character === '\n') ending = character;
      else if (character === separator) {
        place = 'start';
        cells = cells + 1;
      } else place = character === '"' && (place !== 'plain' || text === BOM_BYTES) ? 'quoted' : 'plain';
      if (!ending) text += character;
    }
  }
  if (text || ending) yield { text, ending, cells, isOpen: place === 'quoted' };
}
