import { setTimeout as delay } from 'node:timers/promises';
import { defer, map, repeat, Subscription } from 'rxjs';
import { emptyTally, type OpenFrontier, type Terms, type Visit } from '../crawl/frontier.js';
import { createAdmission, type Admitted } from './admission.js';
import { connect } from './connection.js';
import { openJobs, type Jobs } from './jobs.js';
import type { Settings } from './settings.js';
import { sharedPacing } from './shared-pacing.js';

const SEEDS_AT_ONCE = 1000;
/** How often a worker asks how the others are getting on. */
const POLL_MS = 250;
/** How long a worker that is leaving tries to hand its jobs back. */
const FAREWELL_MS = 2000;

/** One worker's use of a shared frontier. */
export function openShared(settings: Settings, terms: Terms): OpenFrontier {
  const { prefix, lockMs } = settings;
  const { wake, fail } = terms;
  const connection = connect(settings);
  const admission = createAdmission(connection.client, prefix, terms);
  const chores = new Subscription();
  let jobs: Jobs | undefined;
  let tally = emptyTally();
  let fetching: Promise<void> | undefined;
  let fetched: Visit | undefined;

  const withJobs = <T>(work: (jobs: Jobs) => Promise<T>): Promise<T> =>
    connection.use((client) => work((jobs ??= openJobs(client, settings))));

  const apply = (step: () => Promise<Admitted>, settled?: Visit): Promise<Admitted> =>
    withJobs(async (queue) => {
      const result = await step();
      ({ tally } = result);
      await Promise.all([queue.add(result.admitted), settled && queue.complete(settled)]);
      return result;
    });

  async function add(visits: readonly Visit[]): Promise<void> {
    for (let start = 0; start === 0 || start < visits.length; start += SEEDS_AT_ONCE)
      await apply(() => admission.add(visits.slice(start, start + SEEDS_AT_ONCE)));
  }

  async function fetchNext(): Promise<void> {
    fetched = await withJobs((queue) => queue.next());
    fetching = undefined;
    wake();
  }

  async function leave(): Promise<void> {
    const handBack = async () => {
      await fetching;
      await jobs?.giveBack();
    };
    if (connection.client.status === 'ready')
      await Promise.race([handBack(), delay(FAREWELL_MS, undefined, { ref: false })]);
    const closed = jobs?.close();
    connection.close();
    await closed;
  }

  const every = (ms: number, chore: () => Promise<unknown>) =>
    chores.add(
      defer(chore)
        .pipe(repeat({ delay: ms }))
        .subscribe({ next: wake, error: fail }),
    );
  every(POLL_MS, () => add([]));
  every(lockMs / 3, () => withJobs((queue) => queue.tend()));

  return {
    add: (visits) => defer(() => add(visits)),
    // No host is ever too busy: it has only as many jobs as it has room for.
    take() {
      const visit = fetched;
      fetched = undefined;
      if (!visit) fetching ??= fetchNext().catch(fail);
      return visit;
    },
    land: (visit, key) =>
      defer(() => apply(() => admission.land(visit, key))).pipe(map(({ answer }) => answer)),
    settle: (visit, outcome) => defer(() => apply(() => admission.settle(visit, outcome), visit)),
    tally: () => tally,
    finish: () => defer(() => connection.use((client) => client.set(`${prefix}:finished`, ''))),
    close() {
      chores.unsubscribe();
      void leave();
    },
    gate: sharedPacing(connection, prefix, fail),
  };
}
