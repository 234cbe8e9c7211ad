import { randomUUID } from 'node:crypto';
import { EventEmitter } from 'node:events';
import type { Job } from 'bullmq';
import type { Redis } from 'ioredis';
import type { Visit } from '../crawl/frontier/frontier.js';
import type { Settings } from './settings.js';

const QUEUE = 'visits';
const LONG_POLL_S = 0.25;

/** A worker's dealings with BullMQ. A job is only the key of an admitted visit, and goes when that is settled. */
export interface Jobs {
  add(keys: string[]): Promise<void>;
  /** Waits a moment for a job, and locks it. */
  next(): Promise<Visit | undefined>;
  recordCrashes(visit: Visit, count: number): Promise<unknown>;
  complete(visit: Visit): Promise<void>;
  /** Renews this worker's locks, and makes up for a worker that died between admitting visits and adding their jobs. */
  renewLocks(): Promise<void>;
  /** Hands back the jobs that it holds, so that nobody waits for their locks to run out. */
  releaseJobs(): Promise<unknown>;
  close(): Promise<unknown>;
}

export function openJobs(client: Redis, { bullmq: { Queue, Worker }, prefix, lockMs }: Settings): Jobs {
  const shared = { connection: client, prefix };
  const queue = new Queue(QUEUE, { ...shared, streams: { events: { maxLen: 100 } } });
  const worker = new Worker(QUEUE, null, {
    ...shared,
    lockDuration: lockMs,
    stalledInterval: Math.ceil(lockMs / 3),
    // The crawl itself gives up on a visit that keeps stalling, so that it is reported and counted.
    maxStalledCount: 2 ** 30,
    drainDelay: LONG_POLL_S,
  });
  // These tell of a lost connection, which is waited out. Any other failure also rejects its call.
  queue.on('error', () => undefined);
  worker.on('error', () => undefined);
  [queue, worker].forEach(keepErrorListeners);
  void worker.startStalledCheckTimer();

  const token = randomUUID();
  const held = new Map<Visit, Job>();
  const admitted = `${prefix}:admitted`;
  const crashes = `${prefix}:crashes`;

  async function add(keys: string[]): Promise<void> {
    // A job's id may not be a number. While the job exists, adding it again does nothing.
    const jobOf = (key: string) => ({
      name: key,
      data: {},
      opts: { jobId: `k${key}`, removeOnComplete: true },
    });
    if (keys.length > 0) await queue.addBulk(keys.map(jobOf));
  }

  // If the lock has run out, the job comes round again and is found to be settled.
  const finish = (job: Job) => job.moveToCompleted(null, token, false).catch(() => undefined);

  // Older versions of BullMQ can hand a job back only as a delayed one.
  const release = (job: Job) =>
    (job as Partial<Job>).moveToWait?.(token) ?? job.moveToDelayed(Date.now(), token);

  // Those versions also count a job's stalls without reading the count back.
  const stallsOf = async (job: Job): Promise<number> =>
    (job as Partial<Job>).stalledCounter ??
    Math.max(...(await client.hmget(queue.toKey(job.id ?? ''), 'stc', 'stalledCounter')).map(Number));

  // A job also stalls while it only waits, so its stalls count once. From then on the crawl keeps the count.
  async function crashesOf(job: Job): Promise<number> {
    const { name } = job;
    const stalls = await stallsOf(job);
    if (stalls === 0) return 0;
    await client.hsetnx(crashes, name, stalls);
    return Number(await client.hget(crashes, name));
  }

  return {
    add,
    recordCrashes: ({ key }, count) => client.hset(crashes, key, count),
    async next() {
      const job = (await worker.getNextJob(token)) as Job | undefined;
      if (!job) return undefined;
      const stored = await client.hget(admitted, job.name);
      if (stored === null) return finish(job).then(() => undefined);
      const visit = { ...(JSON.parse(stored) as Visit), key: job.name, crashes: await crashesOf(job) };
      held.set(visit, job);
      return visit;
    },
    async complete(visit) {
      const job = held.get(visit);
      held.delete(visit);
      if (job) await finish(job);
    },
    async renewLocks() {
      await Promise.all([...held.values()].map((job) => job.extendLock(token, lockMs)));
      const { waiting = 0, active = 0 } = await queue.getJobCounts('waiting', 'active');
      if (waiting === 0 && active < (await client.hlen(admitted))) await add(await client.hkeys(admitted));
    },
    releaseJobs: () => Promise.allSettled([...held.values()].map(release)),
    close: () => Promise.allSettled([worker.close(true), queue.close()]),
  };
}

/**
 * Before version 6, BullMQ drops a connection's listeners as it closes. If that connection was still starting, it then
 * emits an error that nobody hears, which would end the process.
 */
function keepErrorListeners(owner: object): void {
  for (const name of ['connection', 'blockingConnection']) {
    const connection: unknown = Reflect.get(owner, name);
    if (connection instanceof EventEmitter) connection.removeAllListeners = () => connection;
  }
}
