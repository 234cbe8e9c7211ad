import { html } from 'parse5';
import { detach } from '../../util/detach.js';
import { BYTES, checkTreeSize } from '../limits.js';
import type { Source } from './source.js';

/** The name of a tag or an attribute. */
export interface Name {
  readonly written: string;
  /** In ASCII lower case. */
  readonly text: string;
  readonly tagID: html.TAG_ID;
}

const SLOTS = 4096;
const LONGEST_KEPT = 64;

// Pages use the same few names over and over. One that is met again costs no new string and no look-up by V8.
const recent = new Array<Name | undefined>(SLOTS).fill(undefined);

/** The name at a place. `hash` may be any number that the same characters always give. */
export function nameAt(source: Source, from: number, to: number, hash: number): Name {
  const known = recent[hash & (SLOTS - 1)];
  if (known?.written.length === to - from && source.markup.startsWith(known.written, from)) return known;

  const written = source.written(from, to);
  checkTreeSize(written.length * BYTES.joint);
  // What is not ASCII looks different in bytes and in text.
  const isKept = written.length <= LONGEST_KEPT && /^[!-~]+$/.test(written);
  const own = isKept ? asKey : detach;
  const text = own(written.replace(/[A-Z]+/g, (capitals) => capitals.toLowerCase()));
  const name = { written: own(written), text, tagID: html.getTagID(text) };
  if (isKept) recent[hash & (SLOTS - 1)] = name;
  return name;
}

/** The one copy of a text that V8 uses for property keys, which it compares by address. */
function asKey(text: string): string {
  const holder = Object.create(null) as Record<string, null>;
  holder[detach(text)] = null;
  return Object.keys(holder)[0] ?? text;
}
