import { decodeHTMLAttribute } from 'entities/decode';
import { detach } from '../../util/detach.js';
import { Byte, endsName, isSpace } from './bytes.js';
import { nameAt } from './names.js';
import type { Source } from './source.js';

/** Steps through the attributes of a tag, and decodes nothing until it is asked to. */
export class AttributeCursor {
  private nameFrom = 0;
  private nameTo = 0;
  private valueFrom = 0;
  private valueTo = 0;

  constructor(
    private readonly source: Source,
    /** Where it stands. After the last attribute, that is at the tag's `>`, or at the end of the page. */
    public at: number,
  ) {}

  /** Moves to the next attribute, if there is one. https://html.spec.whatwg.org/#before-attribute-name-state */
  next(): boolean {
    const { source } = this;
    let { at } = this;
    let byte = source.at(at);
    while (isSpace(byte) || byte === Byte.Slash) byte = source.at(++at);
    if (byte === Byte.Close || byte === Byte.End) {
      this.at = at;
      return false;
    }
    this.nameFrom = at;
    do byte = source.at(++at);
    while (byte > Byte.Close || !(byte === Byte.Equals || endsName(byte)));
    this.nameTo = this.valueFrom = this.valueTo = at;
    while (isSpace(byte)) byte = source.at(++at);
    this.at = byte === Byte.Equals ? this.passValue(source.skipSpace(at + 1)) : at;
    return true;
  }

  private passValue(at: number): number {
    const { source } = this;
    let byte = source.at(at);
    if (byte === Byte.Quote || byte === Byte.Apostrophe) {
      this.valueFrom = at + 1;
      this.valueTo = source.find(byte, at + 1);
      return Math.min(this.valueTo + 1, source.length);
    }
    this.valueFrom = at;
    while (byte !== Byte.Close && byte !== Byte.End && !isSpace(byte)) byte = source.at(++at);
    return (this.valueTo = at);
  }

  /** Moves to the end of the tag, and returns how many attributes it passed. */
  skip(): number {
    let count = 0;
    while (this.next()) count++;
    return count;
  }

  /** Moves to the attribute with a lower-case ASCII name, if there is one. */
  seek(name: string): boolean {
    while (this.next())
      if (this.nameTo - this.nameFrom === name.length && this.source.has(name, this.nameFrom)) return true;
    return false;
  }

  /** At the end of a tag, whether that is `/>`. The slash may instead belong to an unquoted value. */
  get isSelfClosing(): boolean {
    return this.at > this.valueTo && this.source.at(this.at - 1) === Byte.Slash;
  }

  name(): string {
    return nameAt(this.source, this.nameFrom, Byte.Equals).text;
  }

  value(): string {
    return this.source.text(this.valueFrom, this.valueTo, decodeHTMLAttribute);
  }

  /** The value as a string of its own, for when it is the only one that is wanted. */
  onlyValue(): string {
    return detach(this.source.decode(this.valueFrom, this.valueTo, decodeHTMLAttribute));
  }

  /** Whether the value may contain a lower-case ASCII word, in either case. */
  mayContain(word: string): boolean {
    const { source, valueTo } = this;
    for (let at = this.valueFrom; at < valueTo; at++) {
      // A character reference, or a capital such as the Kelvin sign, may stand for a letter of the word.
      const byte = source.at(at);
      if (byte === Byte.Ampersand || byte > Byte.LastAscii || source.has(word, at)) return true;
    }
    return false;
  }
}
