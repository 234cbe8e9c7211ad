import { createFifo, type Fifo } from './fifo.js';

/** Gives the value of the highest priority first, and values of equal priority in the order of their arrival. */
export interface PriorityQueue<T> {
  push(value: T, priority: number): void;
  shift(): T | undefined;
}

export function createPriorityQueue<T>(): PriorityQueue<T> {
  /** In ascending order, so that the next to go is last. */
  const levels: { priority: number; values: Fifo<T> }[] = [];

  function levelIndex(priority: number): number {
    let low = 0;
    for (let high = levels.length; low < high;) {
      const middle = (low + high) >> 1;
      if ((levels[middle]?.priority ?? Infinity) < priority) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  return {
    push(value, priority) {
      const index = levelIndex(priority);
      if (levels[index]?.priority !== priority) levels.splice(index, 0, { priority, values: createFifo() });
      levels[index]?.values.push(value);
    },
    shift() {
      const values = levels.at(-1)?.values;
      const value = values?.shift();
      if (values?.peek() === undefined) levels.pop();
      return value;
    },
  };
}
