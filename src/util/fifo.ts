/** A first-in, first-out list. Unlike an array's, its `shift` takes constant time at any length. */
export interface Fifo<T> {
  push(value: T): void;
  peek(): T | undefined;
  shift(): T | undefined;
}

interface Link<T> {
  value: T;
  next?: Link<T>;
}

export function createFifo<T>(): Fifo<T> {
  let first: Link<T> | undefined;
  let last: Link<T> | undefined;
  return {
    push(value) {
      const link = { value, next: undefined };
      if (last) last.next = link;
      else first = link;
      last = link;
    },
    peek: () => first?.value,
    shift() {
      const value = first?.value;
      first = first?.next;
      if (!first) last = undefined;
      return value;
    },
  };
}
