/** The steps of a path such as `data.items[0].id`. The empty path has none. */
export const parsePath = (path: string): string[] => path.split(/[.[\]]/).filter(Boolean);

/** What a list of keys leads to. Inherited properties do not count. */
export function valueAt(json: unknown, steps: readonly (string | number)[]): unknown {
  return steps.reduce(
    (value, step) =>
      typeof value === 'object' && value && Object.hasOwn(value, step)
        ? (value as Record<string, unknown>)[step]
        : undefined,
    json,
  );
}
