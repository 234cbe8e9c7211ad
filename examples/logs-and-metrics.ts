// Feeds a session's events to pino and Prometheus: npx tsx examples/logs-and-metrics.ts
import { pino } from 'pino';
import { Counter, Histogram, register } from 'prom-client';
import { of } from 'rxjs';
import { createSession, paginate } from 'rxscrape';
import { startShop } from './shop/server.js';

const shop = await startShop();
const session = createSession();

const log = pino();
session.events$.subscribe((event) => {
  const level = ['retry', 'throttle', 'circuit', 'failure'].includes(event.type) ? 'warn' : 'debug';
  log[level](event, event.type);
});

const latency = new Histogram({
  name: 'scrape_response_seconds',
  help: 'Time to the last byte',
  labelNames: ['status'],
  buckets: [0.1, 1, 10],
});
const failures = new Counter({
  name: 'scrape_failures_total',
  help: 'Requests that failed for good',
  labelNames: ['code'],
});
session.events$.subscribe((event) => {
  if (event.type === 'response') latency.observe({ status: event.status }, event.durationMs / 1000);
  if (event.type === 'failure') failures.inc({ code: event.code });
});

await of(`${shop.url}/catalogue`)
  .pipe(paginate(session))
  .forEach(({ url }) => log.info({ url }, 'scraped'));
// A service would answer GET /metrics with this.
console.log(await register.metrics());

await session.close();
shop.close();
