import { html } from 'parse5';
import { detach } from '../../util/detach.js';
import { intern } from '../../util/intern.js';
import { BYTES, checkTreeSize } from '../limits.js';
import { CLOSE, isSpace, SLASH } from './characters.js';
import type { Source } from './source.js';

/** The name of a tag or an attribute. */
export interface Name {
  readonly written: string;
  /** How much of the source it takes. */
  readonly length: number;
  /** In ASCII lower case. */
  readonly text: string;
  readonly tagID: html.TAG_ID;
}

const SLOTS = 4096;
const LONGEST_KEPT = 64;

// Pages use the same few names over and over. One that is met again costs no new string and no look-up by V8.
const recent = new Array<Name | undefined>(SLOTS).fill(undefined);

/** The name that starts at a place. It ends at white space, `/`, `>` or `stop`, but its first character may be anything. */
export function nameAt(source: Source, from: number, stop: number): Name {
  const { markup, length } = source;
  let slot = markup.charCodeAt(from) & (SLOTS - 1);
  let to = from + 1;
  for (; to < length; to++) {
    const code = markup.charCodeAt(to);
    if (code <= CLOSE && (code === CLOSE || code === SLASH || code === stop || isSpace(code))) break;
    slot = (slot * 31 + code) & (SLOTS - 1);
  }
  const known = recent[slot];
  return known?.length === to - from && markup.startsWith(known.written, from)
    ? known
    : newName(source, from, to, slot);
}

function newName(source: Source, from: number, to: number, slot: number): Name {
  const written = source.written(from, to);
  checkTreeSize(written.length * BYTES.joint);
  // What is not ASCII looks different in bytes and in text.
  const isKept = written.length <= LONGEST_KEPT && /^[!-~]+$/.test(written);
  const own = isKept ? intern : detach;
  const text = own(written.replace(/[A-Z]+/g, (capitals) => capitals.toLowerCase()));
  const name = { written: own(written), length: to - from, text, tagID: html.getTagID(text) };
  if (isKept) recent[slot] = name;
  return name;
}
