import { createFifo } from '../../util/fifo.js';
import type { Visit } from './frontier.js';

/** Hosts that take turns, each with whatever its frontier needs to find its next visit. */
export interface RoundRobin<Queue> {
  /** A host's queue, which `create` makes if the host has none. */
  join(host: string, create: () => Queue): Queue;
  /** The next visit of the first host that is not busy. A host that has none leaves. */
  take(
    isBusy: (host: string) => boolean,
    shift: (queue: Queue, host: string) => Visit | undefined,
  ): Visit | undefined;
  isEmpty(): boolean;
}

export function createRoundRobin<Queue>(): RoundRobin<Queue> {
  const queues = new Map<string, Queue>();
  const order = createFifo<[string, Queue]>();
  return {
    join(host, create) {
      const known = queues.get(host);
      if (known) return known;
      const queue = create();
      queues.set(host, queue);
      order.push([host, queue]);
      return queue;
    },
    take(isBusy, shift) {
      for (let left = queues.size, entry; left-- > 0 && (entry = order.shift());) {
        const [host, queue] = entry;
        const busy = isBusy(host);
        const visit = busy ? undefined : shift(queue, host);
        if (busy || visit) order.push(entry);
        else queues.delete(host);
        if (visit) return visit;
      }
      return undefined;
    },
    isEmpty: () => queues.size === 0,
  };
}
