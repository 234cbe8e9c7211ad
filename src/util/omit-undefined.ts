/** The same object without its `undefined` members, so that what is missing is absent. */
export const omitUndefined = <Shape extends object>(value: Shape): Shape =>
  Object.fromEntries(Object.entries(value).filter(([, member]) => member !== undefined)) as Shape;
