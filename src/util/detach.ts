/**
 * A copy that shares no memory with its source. V8 keeps a whole string alive for as long as any
 * slice of it lives, so one kept title would otherwise hold its page.
 */
export function detach(text: string): string {
  // Slicing a concatenation flattens it into a fresh string first. Short strings are never slices.
  return text.length < 13 ? text : ` ${text}`.slice(1);
}
