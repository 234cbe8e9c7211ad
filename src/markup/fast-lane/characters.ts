export const SLASH = 0x2f;
export const CLOSE = 0x3e;

export const isSpace = (code: number): boolean =>
  code === 0x20 || code === 0x0a || code === 0x09 || code === 0x0c || code === 0x0d;

export const isLetter = (code: number): boolean => (code | 0x20) >= 0x61 && (code | 0x20) <= 0x7a;

const SPACES = /[\t\n\f\r ]*/y;

/** The first place from `at` on that is not white space. */
export function skipSpace(markup: string, at: number): number {
  if (markup.charCodeAt(at) > 0x20) return at;
  SPACES.lastIndex = at;
  return SPACES.test(markup) ? SPACES.lastIndex : at;
}
