/** A function that makes its value on the first call, and gives the same one from then on. */
export function lazily<T extends object>(make: () => T): () => T {
  let value: T | undefined;
  return () => (value ??= make());
}
