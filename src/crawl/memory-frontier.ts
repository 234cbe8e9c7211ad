import { EMPTY, of } from 'rxjs';
import { createFifo, type Fifo } from '../stream/fifo.js';
import { emptyTally, type Frontier, type Visit } from './frontier.js';
import { createRotation } from './rotation.js';

/** The default frontier, which starts afresh with each subscription. */
export const memoryFrontier: Frontier = {
  durable: false,
  open() {
    const seen = new Set<string>();
    const hosts = createRotation<Fifo<Visit>>();
    const tally = emptyTally();
    const isNew = (key: string): boolean => seen.size < seen.add(key).size;

    function add(visits: readonly Visit[]) {
      for (const visit of visits.filter(({ key }) => isNew(key))) {
        hosts.join(visit.host, createFifo).push(visit);
        tally.queued++;
      }
      return EMPTY;
    }

    return {
      add,
      take(isBusy) {
        const visit = hosts.take(isBusy, (line) => line.shift());
        if (!visit) return undefined;
        tally.queued--;
        tally.taken++;
        return visit;
      },
      land: (visit, key) => of(key === visit.key || isNew(key)),
      settle(_, { type, links }) {
        tally.taken--;
        tally[type]++;
        return add(links);
      },
      tally: () => tally,
      finish: () => EMPTY,
      close: () => undefined,
    };
  },
};
