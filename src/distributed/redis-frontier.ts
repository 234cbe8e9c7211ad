import type { Redis } from 'ioredis';
import { statusOf, type FailedUrl, type Frontier, type FrontierStatus } from '../crawl/frontier/frontier.js';
import { checkOptions } from '../options/check.js';
import { is } from '../options/rules.js';
import { createBacklog } from './backlog.js';
import { connect } from './connection.js';
import { openRedisFrontier } from './open-frontier.js';
import { toSettings, type RedisFrontierOptions } from './settings.js';

/** A frontier in Redis. Each crawl and each call connects for as long as it lasts, so there is nothing to close. */
export interface RedisFrontier extends Frontier {
  status(): Promise<FrontierStatus>;
  /** The URLs that failed, and why, in no order, up to `limit` (default: all). */
  failed(options?: { limit?: number }): Promise<FailedUrl[]>;
  /** Queues the failed URLs again, and returns how many. */
  retryFailed(): Promise<number>;
  /** Deletes all that the crawl keeps in Redis. Stop its workers first. */
  reset(): Promise<void>;
}

const BATCH = 1000;

/**
 * A frontier that any number of processes share: run the same `crawl` in each. Dedupe, `maxPages`, each host's
 * concurrency and interval, and Retry-After hold across them all. It needs the packages `bullmq` and `ioredis`.
 *
 * @example
 * const frontier = redisFrontier('docs', { connection: 'redis://queue.internal:6379' });
 * crawl(session, ['https://docs.example/'], { follow: 'a[href]', frontier, each }).subscribe();
 */
export function redisFrontier(name: string, options: RedisFrontierOptions): RedisFrontier {
  const settings = toSettings(name, options);
  const { prefix } = settings;
  const readOnlyBacklog = (client: Redis) =>
    createBacklog(client, prefix, { maxPages: 0, hostConcurrency: () => 0 });

  function withConnection<T>(work: (client: Redis) => Promise<T>): Promise<T> {
    const connection = connect(settings);
    return connection.use(work).finally(() => connection.close());
  }

  // A scan may give a key twice.
  async function failures(client: Redis, limit = Infinity): Promise<Map<string, FailedUrl>> {
    const found = new Map<string, FailedUrl>();
    for await (const batch of client.hscanStream(`${prefix}:failed`, { count: BATCH }) as AsyncIterable<
      string[]
    >) {
      for (let index = 0; index < batch.length && found.size < limit; index += 2) {
        const [key = '', record = ''] = batch.slice(index, index + 2);
        found.set(key, JSON.parse((JSON.parse(record) as { failure: string }).failure) as FailedUrl);
      }
      if (found.size === limit) break;
    }
    return found;
  }

  return {
    durable: true,
    open: (context) => openRedisFrontier(settings, context),
    status: () =>
      withConnection(async (client) => {
        const totals = statusOf((await readOnlyBacklog(client).add([])).counts);
        return {
          finished: totals.queued === 0 && (await client.exists(`${prefix}:finished`)) === 1,
          ...totals,
        };
      }),
    async failed(given = {}) {
      checkOptions('failed', given, { limit: is.count });
      return [...(await withConnection((client) => failures(client, given.limit))).values()];
    },
    retryFailed: () =>
      withConnection(async (client) => {
        const backlog = readOnlyBacklog(client);
        const keys = await client.hkeys(`${prefix}:failed`);
        for (let start = 0; start < keys.length; start += BATCH)
          await backlog.retry(keys.slice(start, start + BATCH));
        return keys.length;
      }),
    reset: () =>
      withConnection(async (client) => {
        for await (const keys of client.scanStream({ match: `${prefix}:*`, count: BATCH }) as AsyncIterable<
          string[]
        >)
          if (keys.length > 0) await client.unlink(keys);
      }),
  };
}
