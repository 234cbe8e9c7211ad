import { EMPTY, of } from 'rxjs';
import { createPriorityQueue, type PriorityQueue } from '../../util/priority-queue.js';
import { emptyCounts, type Frontier, type Visit } from './frontier.js';
import { createRoundRobin } from './round-robin.js';

/** The default frontier, which starts afresh with each subscription. */
export const memoryFrontier: Frontier = {
  durable: false,
  open() {
    const seen = new Set<string>();
    const hosts = createRoundRobin<PriorityQueue<Visit>>();
    const counts = emptyCounts();
    const isNew = (key: string): boolean => seen.size < seen.add(key).size;

    function add(visits: readonly Visit[]) {
      for (const visit of visits.filter(({ key }) => isNew(key))) {
        hosts.join(visit.host, createPriorityQueue).push(visit, visit.priority ?? 0);
        counts.queued++;
      }
      return EMPTY;
    }

    return {
      add,
      take(isBusy) {
        const visit = hosts.take(isBusy, (queue) => queue.shift());
        if (!visit) return undefined;
        counts.queued--;
        counts.taken++;
        return visit;
      },
      claimFinalUrl: (visit, key) => of(key === visit.key || isNew(key)),
      settle(_, { type, links }) {
        counts.taken--;
        counts[type]++;
        return add(links);
      },
      counts: () => counts,
      finish: () => EMPTY,
      close: () => undefined,
    };
  },
};
