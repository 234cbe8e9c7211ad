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
  let [text, cells, ending] = ['', 1, ''];
  let place: 'start' | 'plain' | 'quoted' | 'closed' = 'start';
  for (const chunk of chunksOf(path)) {
    for (const sign of chunk) {
      if (ending === '\r' && sign === '\n') {
        ending += sign;
        continue;
      }
      if (ending) {
        yield { text, ending, cells, isOpen: false };
        [text, cells, ending, place] = ['', 1, '', 'start'];
      }
      if (place === 'quoted') place = sign === '"' ? 'closed' : 'quoted';
      else if (sign === '\r' || sign === '\n') ending = sign;
      else if (sign === separator) [place, cells] = ['start', cells + 1];
      else place = sign === '"' && (place !== 'plain' || text === BOM_BYTES) ? 'quoted' : 'plain';
      if (!ending) text += sign;
    }
  }
  if (text || ending) yield { text, ending, cells, isOpen: place === 'quoted' };
}
