/** A property that is own and enumerable, so that spreading or cloning a node gives what it would for a plain property. */
export const accessor = <Node, Value>(
  get: (this: Node) => Value,
  set: (this: Node, value: Value) => void,
): PropertyDescriptor => ({ get, set, enumerable: true, configurable: true });
