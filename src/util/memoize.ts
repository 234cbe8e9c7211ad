import { detach } from './detach.js';

const KEPT = 500;

/**
 * A pure function of a text that works each answer out once. It keeps 500 answers, and none for a text that is
 * longer than `maxLength`. The text is copied, as it may be a slice of a page.
 */
export function memoize<T>(compute: (text: string) => T, maxLength = 256): (text: string) => T {
  const known = new Map<string, T>();
  return (text) => {
    const answer = known.get(text);
    if (answer !== undefined || known.has(text)) return answer as T;
    if (text.length > maxLength) return compute(text);
    const key = detach(text);
    const fresh = compute(key);
    if (known.size === KEPT) known.clear();
    known.set(key, fresh);
    return fresh;
  };
}
