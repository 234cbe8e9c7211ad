import type { Redis } from 'ioredis';

/** Runs a Lua script by its hash, on the keys under a prefix. The prefix is its `KEYS[1]`. */
export type Script<Reply> = (...args: (string | number)[]) => Promise<Reply>;

export function defineScript<Reply>(client: Redis, prefix: string, name: string, lua: string): Script<Reply> {
  client.defineCommand(name, { numberOfKeys: 1, lua });
  const command = Reflect.get(client, name) as Script<Reply>;
  return (...args) => command.call(client, `${prefix}:`, ...args);
}
