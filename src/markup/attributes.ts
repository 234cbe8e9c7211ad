// Objects that inherit from an empty one stay compact in V8, unlike those with no prototype at all.
const NOTHING = Object.freeze(Object.create(null) as object);

/** An empty attribute map, in which names such as `constructor` and `__proto__` are ordinary keys. */
export const emptyAttributes = (): Record<string, string> => Object.create(NOTHING) as Record<string, string>;
