import { html } from 'parse5';
import { detach } from '../../util/detach.js';
import { intern } from '../../util/intern.js';
import { BYTES, checkTreeSize } from '../limits.js';
import { Byte, endsName } from './bytes.js';
import type { Source } from './source.js';

/** The name of a tag or an attribute. */
export interface Name {
  /** In ASCII lower case. */
  readonly text: string;
  readonly tagID: html.TAG_ID;
  /** How many bytes it takes. */
  readonly length: number;
  /** Its last four bytes, which for most tags are all of them. */
  readonly tail: number;
}

/** Whether a name is printable ASCII, and so can be compared with a source byte by byte. */
export const isPlainName = (name: string): boolean => /^[!-~]+$/.test(name);

const LONGEST_KEPT = 64;

// Pages use the same few names over and over. One that is met again costs no new string and no look-up by V8.
const recent = new Array<Name | undefined>(0x1000).fill(undefined);

/** The name that starts at a place. It ends at white space, `/`, `>` or `stop`, but its first byte may be anything. */
export function nameAt(source: Source, from: number, stop: Byte): Name {
  let tail: number = source.at(from);
  let slot = tail;
  let to = from + 1;
  for (
    let byte = source.at(to);
    byte > Byte.Close || !(endsName(byte) || byte === stop);
    byte = source.at(++to)
  ) {
    tail = (tail << 8) | byte;
    slot = (slot * 31 + byte) & 0xfff;
  }
  const known = recent[slot];
  const length = to - from;
  const isSame =
    known?.tail === tail && known.length === length && (length <= 4 || source.has(known.text, from));
  return isSame ? known : newName(source.written(from, to), length, tail, slot);
}

function newName(written: string, length: number, tail: number, slot: number): Name {
  checkTreeSize(length * BYTES.joint);
  const lower = written.replace(/[A-Z]+/g, (capitals) => capitals.toLowerCase());
  const isKept = length <= LONGEST_KEPT && isPlainName(written);
  const name = { text: isKept ? intern(lower) : detach(lower), tagID: html.getTagID(lower), length, tail };
  if (isKept) recent[slot] = name;
  return name;
}
