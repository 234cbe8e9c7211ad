import type * as BullMQ from 'bullmq';
import type * as IORedis from 'ioredis';
import { checkOption, checkOptions, invalidOption, type Rules } from '../options/check.js';
import { is, rule } from '../options/rules.js';
import { requirePeer } from '../util/optional-peer.js';

/** Options of {@link redisFrontier}. */
export interface RedisFrontierOptions {
  /** A `redis://` or `rediss://` URL, or options for ioredis. */
  connection: string | IORedis.RedisOptions;
  /** How long a silent worker keeps its URLs. Set it above the longest that `each` blocks the event loop. Default: 15,000. */
  lockMs?: number;
  /** How long to wait for Redis to come back, before failing as `storage`. Default: 120,000. */
  reconnectMs?: number;
}

const within = (least: number) =>
  rule(
    `a whole number of milliseconds from ${least} up to a day`,
    (value) => Number.isInteger(value) && (value as number) >= least && (value as number) <= 86_400_000,
  );

const rules: Rules<RedisFrontierOptions> = {
  connection: is.required(
    is.either(
      rule(
        'a redis:// or rediss:// URL',
        (value) => typeof value === 'string' && /^rediss?:\/\//.test(value) && URL.canParse(value),
      ),
      rule(
        'options for ioredis (not a client)',
        (value) => is.object.test(value) && !('duplicate' in (value as object)),
      ),
    ),
  ),
  lockMs: within(100),
  reconnectMs: within(0),
};

const nameRule = rule(
  'made of letters, digits, ".", "_" and "-"',
  (value) => typeof value === 'string' && /^[\w.-]+$/.test(value),
);

/** A frontier's options, checked and with their defaults, and its drivers. */
export type Settings = Readonly<ReturnType<typeof toSettings>>;

export function toSettings(name: string, options: RedisFrontierOptions) {
  checkOption('redisFrontier', 'name', name, nameRule);
  checkOptions('redisFrontier', options, rules);
  const { connection, lockMs = 15_000, reconnectMs = 120_000 } = options;
  if (typeof connection === 'object' && connection.keyPrefix)
    throw invalidOption(
      'redisFrontier',
      'connection.keyPrefix',
      'does not work with BullMQ; put it in the name',
    );
  return {
    connection,
    lockMs,
    reconnectMs,
    /** Of every key, BullMQ's too. */
    prefix: `rxscrape:{${name}}`,
    Redis: (requirePeer('rxscrape/distributed', 'ioredis') as { default: typeof IORedis.Redis }).default,
    bullmq: requirePeer('rxscrape/distributed', 'bullmq') as typeof BullMQ,
  };
}
