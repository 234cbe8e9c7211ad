// Memory over a virtual week: npm run bench:monitor -- [--watches 10000] [--hours 24] [--store]
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { of, Subscription, type SchedulerLike } from 'rxjs';
import { createSession, monitorPrices, type Transport } from 'rxscrape';
import { openStore } from 'rxscrape/store';

const { values } = parseArgs({
  options: {
    watches: { type: 'string', default: '10000' },
    hours: { type: 'string', default: '24' },
    store: { type: 'boolean' },
  },
});
const HOUR = 3_600_000;
const DAY = 86_400_000;
const SHOPS = 100;
const collect = globalThis.gc;
if (!collect) throw new Error('run node with --expose-gc');

// RxJS's virtual scheduler sorts its whole queue for every timer, which would be most of what we measured.
const due = new Map<number, Set<() => void>>();
let now = 0;
const scheduler = {
  now: () => now,
  schedule(work: () => void, delay = 0) {
    const at = now + delay;
    const action = new Subscription();
    const run = work.bind(action);
    due.set(at, (due.get(at) ?? new Set<() => void>()).add(run));
    action.add(() => due.get(at)?.delete(run));
    return action;
  },
} as SchedulerLike;

function runUntil(end: number): void {
  while ((now = Math.min(...due.keys())) < end) {
    for (const run of due.get(now) ?? []) run();
    due.delete(now);
  }
}

let checks = 0;

// Every price moves once a day, and one check in 97 fails. `fakeTransport` is no use here: it keeps every request.
const transport: Transport = ({ url }) => {
  const id = Number(/\d+$/.exec(url)?.[0]);
  const cents = 2500 + ((id * 37 + Math.floor(scheduler.now() / DAY) * 311) % 1000);
  const body = Buffer.from(
    `<title>Item ${id}</title><h1>Item ${id}</h1><p class="price">€${(cents / 100).toFixed(2)}</p>`,
  );
  const status = Number.isNaN(id) || ++checks % 97 === 0 ? 404 : 200;
  return of({ status, headers: { 'content-type': 'text/html' }, body });
};

const watches = Array.from({ length: Number(values.watches) }, (_, id) => ({
  id: String(id),
  url: `https://shop${id % SHOPS}.example/items/${id}`,
  selector: '.price',
  below: '27.00',
  newLow: true,
}));

const folder = mkdtempSync(join(tmpdir(), 'rxscrape-'));
const store = values.store ? openStore(join(folder, 'prices.db')) : undefined;
const events: Record<string, number> = {};
const heaps: number[] = [];

const subscription = monitorPrices(createSession({ transport, scheduler }), watches, {
  everyMs: Number(values.hours) * HOUR,
  history: store?.priceHistory(),
}).subscribe(({ type }) => (events[type] = (events[type] ?? 0) + 1));

for (let day = 1; day <= 7; day++) {
  runUntil(day * DAY);
  collect();
  const { heapUsed, rss } = process.memoryUsage();
  heaps.push(heapUsed);
  console.log(
    `day ${day}: ${checks} checks, heap ${(heapUsed / 2 ** 20).toFixed(1)} MiB, RSS ${(rss / 2 ** 20).toFixed(0)} MiB`,
  );
}

subscription.unsubscribe();
store?.close();
rmSync(folder, { recursive: true });

const growth = (heaps.at(-1) ?? NaN) / (heaps[1] ?? NaN) - 1;
console.log(events, `\nthe heap grew ${(growth * 100).toFixed(1)} % from day 2 to day 7`);
if (!(growth < 0.05)) process.exitCode = 1;
