import type { Redis } from 'ioredis';
import type { VisitOutcome, VisitCounts, Visit } from '../crawl/frontier/frontier.js';
import { defineScript } from './script.js';

/**
 * What BullMQ cannot do: remember a URL after its job has gone, count pages, and tell hosts apart. A visit waits
 * in its host's backlog, and is admitted to BullMQ only when the host and `maxPages` have room for it. So every
 * job can run, and no host's jobs stand in another's way. Each step is atomic, and harmless if sent twice.
 *
 * - `seen`: every key, with the visit that redirected there, if one did
 * - `backlog:HOST`: key and visit, in order; `ready`: the hosts that have a backlog and may have room
 * - `admitted`: key to visit, until it is settled; `fetching:HOST`: those of them whose page has not arrived
 * - `caps`: each host's concurrency; `failed`: key to what a retry needs; `counts`: the counts
 */
const LUA = `
local at, step, maxPages, input = KEYS[1], ARGV[1], tonumber(ARGV[2]), cjson.decode(ARGV[3])
local call, KEY_LENGTH, MOST_ADMITTED = redis.call, 20, 1000
local function count(name, by) call('HINCRBY', at .. 'tally', name, by) end

local function queue(key, host, visit)
  call('RPUSH', at .. 'backlog:' .. host, key .. visit)
  call('SADD', at .. 'ready', host)
end

local function add(visits)
  local added = 0
  for _, each in ipairs(visits) do
    if call('HSETNX', at .. 'seen', each.key, '') == 1 then
      queue(each.key, each.host, each.visit)
      added = added + 1
    end
  end
  if added == 0 then return end
  for host, cap in pairs(input.caps) do call('HSET', at .. 'caps', host, cap) end
  count('queued', added)
  call('DEL', at .. 'finished')
end

local function leaveHost()
  if call('SREM', at .. 'fetching:' .. input.host, input.key) == 1 then call('SADD', at .. 'ready', input.host) end
end

local steps = {}

function steps.add() add(input.visits) end

function steps.claim()
  leaveHost()
  if input.finalKey == input.key then return true end
  call('HSETNX', at .. 'seen', input.finalKey, input.key)
  return call('HGET', at .. 'seen', input.finalKey) == input.key
end

function steps.settle()
  local visit = call('HGET', at .. 'admitted', input.key)
  if not visit then return end
  call('HDEL', at .. 'admitted', input.key)
  leaveHost()
  count(input.type, 1)
  if input.failure then
    local record = { type = input.type, host = input.host, visit = visit, failure = input.failure }
    call('HSET', at .. 'failed', input.key, cjson.encode(record))
  end
  add(input.visits)
end

function steps.retry()
  for _, key in ipairs(input.keys) do
    local stored = call('HGET', at .. 'failed', key)
    if stored then
      local record = cjson.decode(stored)
      call('HDEL', at .. 'failed', key)
      call('DEL', at .. 'finished')
      queue(key, record.host, record.visit)
      count(record.type, -1)
      count('queued', 1)
    end
  end
end

local answer = steps[step]()

local tally = call('HMGET', at .. 'tally', 'queued', 'done', 'skipped', 'unfetched', 'unprocessed')
for index = 1, 5 do tally[index] = tonumber(tally[index]) or 0 end
local taken, admitted = call('HLEN', at .. 'admitted'), {}
local room = math.min(maxPages - tally[2] - tally[5] - taken, MOST_ADMITTED)
while #admitted < room do
  local host = call('SPOP', at .. 'ready')
  if not host then break end
  local free = tonumber(call('HGET', at .. 'caps', host)) - call('SCARD', at .. 'fetching:' .. host)
  local entry = free > 0 and call('LPOP', at .. 'backlog:' .. host)
  if entry then
    local key = entry:sub(1, KEY_LENGTH)
    call('HSET', at .. 'admitted', key, entry:sub(KEY_LENGTH + 1))
    call('SADD', at .. 'fetching:' .. host, key)
    if free > 1 then call('SADD', at .. 'ready', host) end
    admitted[#admitted + 1] = key
  end
end
if #admitted > 0 then count('queued', -#admitted) end
return { answer and 1 or 0, admitted, taken + #admitted, tally[1] - #admitted, unpack(tally, 2) }
`;

type Reply = [number, string[], number, number, number, number, number, number];

/** What a step leads to. The caller must make a job of each key that was `admitted`. */
export interface BacklogResult {
  readonly answer: boolean;
  readonly admitted: string[];
  readonly counts: VisitCounts;
}

/** The steps of the script. With `maxPages` at 0 they admit nothing. */
export function createBacklog(
  client: Redis,
  prefix: string,
  { maxPages, hostConcurrency }: { maxPages: number; hostConcurrency: (host: string) => number },
) {
  const script = defineScript<Reply>(client, prefix, 'rxscrapeAdmission', LUA);
  const finite = (limit: number): number => Math.min(limit, 2 ** 40);

  async function run(step: string, input: object): Promise<BacklogResult> {
    const reply = await script(step, finite(maxPages), JSON.stringify(input));
    const [answer, admitted, taken, queued, done, skipped, unfetched, unprocessed] = reply;
    const counts = { queued, taken, done, skipped, unfetched, unprocessed };
    return { answer: answer === 1, admitted, counts };
  }

  function pack(visits: readonly Visit[]) {
    const hosts = [...new Set(visits.map(({ host }) => host))];
    return {
      visits: visits.map(({ key, ...rest }) => ({ key, host: rest.host, visit: JSON.stringify(rest) })),
      caps: Object.fromEntries(hosts.map((host) => [host, String(finite(hostConcurrency(host)))])),
    };
  }

  return {
    add: (visits: readonly Visit[]) => run('add', pack(visits)),
    claimFinalUrl: ({ key, host }: Visit, finalKey: string) => run('claim', { key, host, finalKey }),
    settle: ({ key, host }: Visit, { type, links, failure }: VisitOutcome) =>
      run('settle', { key, host, type, failure: failure && JSON.stringify(failure), ...pack(links) }),
    retry: (keys: string[]) => run('retry', { keys }),
  };
}
