/** Where a lazy node keeps the object that supplies its lazy properties. It is not enumerable. */
export const SUPPLIER = Symbol('supplier');

export function setSupplier(node: object, supplier: object): void {
  Object.defineProperty(node, SUPPLIER, { value: supplier, writable: true, configurable: true });
}

/**
 * Gives a function that makes one property of a node stand for that of its supplier. The property is own and
 * enumerable, so that spreading or cloning the node gives what it would for a plain property.
 */
export function lazyProperty(name: string): (node: object) => void {
  // One descriptor for all nodes, or V8 would give each node a shape of its own.
  const descriptor: PropertyDescriptor & ThisType<{ [SUPPLIER]: Record<string, unknown> }> = {
    get() {
      return this[SUPPLIER][name];
    },
    set(value: unknown) {
      this[SUPPLIER][name] = value;
    },
    enumerable: true,
    configurable: true,
  };
  return (node) => Object.defineProperty(node, name, descriptor);
}
