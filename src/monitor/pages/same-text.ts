const numbersIn = (text: string): string[] => text.match(/\d+/g) ?? [];

/** Invisible formatting characters, such as direction marks, count as white space. */
export const withoutSpace = (text: string): string => text.replace(/[\s\p{Cf}]/gu, '');

/**
 * Whether two texts differ in white space at most. New markup or a minifier adds and removes spaces, even between
 * words. But a space that moves among digits is a change, as when the cells 1 and 23 become 12 and 3.
 */
export function isSameText(a: string, b: string): boolean {
  if (a === b) return true;
  if (withoutSpace(a) !== withoutSpace(b)) return false;
  const before = numbersIn(a);
  const after = numbersIn(b);
  return before.length !== after.length || before.join() === after.join();
}
