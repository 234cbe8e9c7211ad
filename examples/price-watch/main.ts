// What `npm run price-watch` runs. Without --watches it starts the demo shop, and watches that.
import { readFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { ScrapeError, type Watch } from 'rxscrape';
import { startDemo } from './demo.js';
import { startService } from './service.js';

try {
  const { values } = parseArgs({
    options: {
      watches: { type: 'string' },
      webhook: { type: 'string' },
      store: { type: 'string', default: 'price-watch.db' },
      port: { type: 'string', default: '4300' },
      'shop-port': { type: 'string', default: '4301' },
      'every-ms': { type: 'string' },
    },
  });
  const demo = values.watches === undefined ? await startDemo(Number(values['shop-port'])) : undefined;
  const service = await startService({
    watches: demo?.watches ?? readWatches(values.watches ?? ''),
    webhook: values.webhook ?? demo?.webhook,
    store: values.store,
    port: Number(values.port),
    everyMs: Number(values['every-ms'] ?? (demo ? 2000 : 3_600_000)),
  });
  console.log(`Watching. See ${service.url}, and press Ctrl-C to stop.`);
  // npm passes on the terminal's Ctrl-C, so one press may arrive twice.
  process.on('SIGINT', service.stop).on('SIGTERM', service.stop);
  await service.stopped;
  console.log('Stopped.');
} catch (error) {
  console.error(error instanceof ScrapeError ? `${error.code}: ${error.message}` : String(error));
  process.exitCode = 1;
}

/** `monitorPrices` checks what is in the list. The decoder drops a byte-order mark. */
function readWatches(path: string): Watch[] {
  const bytes = readFileSync(path);
  const encoding = { 0xff: 'utf-16le', 0xfe: 'utf-16be' }[bytes[0] ?? 0] ?? 'utf-8';
  try {
    return JSON.parse(new TextDecoder(encoding, { fatal: true }).decode(bytes)) as Watch[];
  } catch (cause) {
    throw new Error(`${path} must be a JSON array of watches, in UTF-8 (${String(cause)})`, { cause });
  }
}
