// 5,000 URLs on five hostile loopback origins, through a session with its default policies.
// Usage: npm run bench:soak -- [seed]. It exits 1 if a promise is broken.
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo, Socket } from 'node:net';
import { setTimeout } from 'node:timers/promises';
import { from, lastValueFrom, tap } from 'rxjs';
import { createSession, fetchPages } from 'rxscrape';

const SEED = process.argv[2] ?? '1';
const URLS = 5000;
const OUTAGE = { afterRequests: 300, ms: 10_000 };
/** Requests that were already on their way when a Retry-After was sent may land this much later. */
const IN_TRANSIT_MS = 100;

const seen = { requests: 0, faults: 0, busy: 0, mostBusy: 0, mostBusyAtOne: 0, pauses: 0, early: 0 };
const sockets = new Set<Socket>();

/** A number from 0 to 1 that depends on the seed and the key alone, so a run's faults do not depend on its timing. */
const chance = (key: string): number =>
  createHash('sha1').update(`${SEED} ${key}`).digest().readUInt32BE() / 2 ** 32;

async function startOrigin(index: number): Promise<{ url: string; stop: () => void }> {
  const tries = new Map<string, number>();
  const pauses: { from: number; until: number }[] = [];
  let busy = 0;
  let served = 0;

  function pushBack(response: ServerResponse, status: number, roll: number): void {
    const asksForPause = roll < 0.25;
    if (asksForPause) {
      pauses.push({ from: Date.now() + IN_TRANSIT_MS, until: Date.now() + 1000 });
      seen.pauses++;
    }
    response.writeHead(status, asksForPause ? { 'retry-after': '1' } : {}).end();
  }

  const faults: ((response: ServerResponse, roll: number) => unknown)[] = [
    (response) => response.socket?.resetAndDestroy(),
    () => undefined,
    (response) => response.writeHead(200, { 'content-length': 999 }).write('half', () => response.destroy()),
    (response, roll) => pushBack(response, 429, roll),
    (response, roll) => pushBack(response, 503, roll),
  ];

  const server = createServer(({ url = '' }, response) => {
    const now = Date.now();
    if (pauses.some((pause) => pause.from < now && now < pause.until)) seen.early++;
    [busy, seen.busy, seen.requests] = [busy + 1, seen.busy + 1, seen.requests + 1];
    response.on('close', () => ([busy, seen.busy] = [busy - 1, seen.busy - 1]));
    tries.set(url, (tries.get(url) ?? 0) + 1);
    const key = `${index} ${url} ${tries.get(url) ?? 0}`;

    // Answering a little later lets requests overlap, and lets the close of an aborted one be seen first.
    void setTimeout(5).then(() => {
      seen.mostBusyAtOne = Math.max(seen.mostBusyAtOne, busy);
      seen.mostBusy = Math.max(seen.mostBusy, seen.busy);
      const fault = faults[Math.floor(chance(key) * faults.length * 5)];
      if (fault) seen.faults++;
      (fault ?? (() => response.end(url)))(response, chance(`pause ${key}`));
    });
    if (index === 0 && ++served === OUTAGE.afterRequests) {
      stop();
      void setTimeout(OUTAGE.ms).then(() => server.listen(port, '127.0.0.1'));
    }
  });
  const stop = () => server.close().closeAllConnections();
  server.on('connection', (socket) => sockets.add(socket.on('close', () => sockets.delete(socket))));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;
  return { url: `http://127.0.0.1:${port}`, stop };
}

const origins = await Promise.all([0, 1, 2, 3, 4].map(startOrigin));
const urls = origins.flatMap(({ url }) =>
  Array.from({ length: URLS / origins.length }, (_, index) => `${url}/${index}`),
);
const ends = new Map<string, string[]>(urls.map((url) => [url, []]));
const timers = () => process.getActiveResourcesInfo().filter((kind) => kind === 'Timeout').length;
const timersBefore = timers();
const startedAt = Date.now();

// The one setting that is not a default: a stall would otherwise cost half a minute.
const session = createSession({ timeout: { idleMs: 1000 } });
await lastValueFrom(
  from(urls).pipe(
    fetchPages(session, { onError: ({ url = '', code }) => ends.get(url)?.push(code) }),
    tap((page) =>
      ends.get(page.url)?.push(page.url.endsWith(page.text()) && page.text() ? 'page' : 'wrong page'),
    ),
  ),
);
const seconds = (Date.now() - startedAt) / 1000;
const timersLeft = timers() - timersBefore;
await session.close();
await setTimeout(200);

const outcomes = [...ends.values()];
const pages = outcomes.filter(([end]) => end === 'page').length;
const checks: [string, boolean][] = [
  [
    'every URL ended exactly once, and no page was wrong',
    outcomes.every((each) => each.length === 1 && each[0] !== 'wrong page'),
  ],
  [`${pages} of ${URLS} ended as pages`, pages / URLS >= 0.995],
  [
    `at most ${seen.mostBusyAtOne} at once at one origin, and ${seen.mostBusy} in all`,
    seen.mostBusyAtOne <= 4 && seen.mostBusy <= 16,
  ],
  [`${seen.early} requests came during the ${seen.pauses} Retry-After pauses`, seen.early === 0],
  [`${sockets.size} sockets and ${timersLeft} timers were left`, sockets.size === 0 && timersLeft === 0],
];
console.log(`seed ${SEED}: ${seen.requests} requests met ${seen.faults} faults in ${seconds.toFixed(0)} s`);
for (const [what, holds] of checks) console.log(`${holds ? 'ok    ' : 'BROKEN'} ${what}`);
process.exitCode = checks.every(([, holds]) => holds) ? 0 : 1;
for (const { stop } of origins) stop();
