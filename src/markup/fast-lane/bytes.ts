/** The bytes that markup is made of. Unlike constants, the members of an enum are inlined by the build. */
export enum Byte {
  /** What a source gives past its end. A page that contains it is not scanned. */
  End = 0,
  Tab = 0x09,
  LineFeed = 0x0a,
  FormFeed = 0x0c,
  Return = 0x0d,
  Space = 0x20,
  Bang = 0x21,
  Quote = 0x22,
  Ampersand = 0x26,
  Apostrophe = 0x27,
  Slash = 0x2f,
  Open = 0x3c,
  Equals = 0x3d,
  Close = 0x3e,
  Question = 0x3f,
  LastAscii = 0x7f,
}

export const isSpace = (byte: Byte): boolean =>
  byte <= Byte.Space &&
  (byte === Byte.Space ||
    byte === Byte.LineFeed ||
    byte === Byte.Tab ||
    byte === Byte.Return ||
    byte === Byte.FormFeed);

export const isLetter = (byte: number): boolean => (byte | 0x20) >= 0x61 && (byte | 0x20) <= 0x7a;

export const toLowerCase = (byte: number): number => (byte >= 0x41 && byte <= 0x5a ? byte | 0x20 : byte);

/** Whether a byte ends the name of a tag. */
export const endsName = (byte: Byte): boolean =>
  byte === Byte.Close || byte === Byte.Slash || byte === Byte.End || isSpace(byte);
