import { setTimeout as delay } from 'node:timers/promises';
import { defer, map, repeat, Subscription } from 'rxjs';
import {
  emptyCounts,
  type OpenFrontier,
  type FrontierContext,
  type Visit,
} from '../crawl/frontier/frontier.js';
import { createBacklog, type BacklogResult } from './backlog.js';
import { connect } from './connection.js';
import { openJobs, type Jobs } from './jobs.js';
import type { Settings } from './settings.js';
import { sharedPacing } from './shared-pacing.js';

const SEEDS_AT_ONCE = 1000;
/** How often a worker asks how the others are getting on. */
const POLL_MS = 250;
/** How long a worker that is leaving tries to hand its jobs back. */
const CLOSE_TIMEOUT_MS = 2000;

/** One worker's use of a shared frontier. */
export function openRedisFrontier(settings: Settings, context: FrontierContext): OpenFrontier {
  const { prefix, lockMs } = settings;
  const { wake, fail } = context;
  const connection = connect(settings);
  const backlog = createBacklog(connection.client, prefix, context);
  const timers = new Subscription();
  let jobs: Jobs | undefined;
  let counts = emptyCounts();
  let fetching: Promise<void> | undefined;
  let fetched: Visit | undefined;

  const withJobs = <T>(work: (jobs: Jobs) => Promise<T>): Promise<T> =>
    connection.use((client) => work((jobs ??= openJobs(client, settings))));

  const apply = (step: () => Promise<BacklogResult>, settled?: Visit): Promise<BacklogResult> =>
    withJobs(async (queue) => {
      const result = await step();
      ({ counts } = result);
      await Promise.all([queue.add(result.admitted), settled && queue.complete(settled)]);
      return result;
    });

  async function add(visits: readonly Visit[]): Promise<void> {
    for (let start = 0; start === 0 || start < visits.length; start += SEEDS_AT_ONCE)
      await apply(() => backlog.add(visits.slice(start, start + SEEDS_AT_ONCE)));
  }

  async function fetchNext(): Promise<void> {
    fetched = await withJobs((queue) => queue.next());
    fetching = undefined;
    wake();
  }

  async function shutDown(): Promise<void> {
    const release = async () => {
      await fetching;
      await jobs?.releaseJobs();
    };
    if (connection.client.status === 'ready')
      await Promise.race([release(), delay(CLOSE_TIMEOUT_MS, undefined, { ref: false })]);
    const closed = jobs?.close();
    connection.close();
    await closed;
  }

  const every = (ms: number, task: () => Promise<unknown>) =>
    timers.add(
      defer(task)
        .pipe(repeat({ delay: ms }))
        .subscribe({ next: wake, error: fail }),
    );
  every(POLL_MS, () => add([]));
  every(lockMs / 3, () => withJobs((queue) => queue.renewLocks()));

  return {
    add: (visits) => defer(() => add(visits)),
    // No host is ever too busy: it has only as many jobs as it has room for.
    take() {
      const visit = fetched;
      fetched = undefined;
      if (!visit) fetching ??= fetchNext().catch(fail);
      return visit;
    },
    claimFinalUrl: (visit, key) =>
      defer(() => apply(() => backlog.claimFinalUrl(visit, key))).pipe(map(({ answer }) => answer)),
    settle: (visit, outcome) => defer(() => apply(() => backlog.settle(visit, outcome), visit)),
    counts: () => counts,
    finish: () => defer(() => connection.use((client) => client.set(`${prefix}:finished`, ''))),
    close() {
      timers.unsubscribe();
      void shutDown();
    },
    admit: sharedPacing(connection, prefix, fail),
  };
}
