// What `npm run price-watch` runs: `rxscrape watch --serve`. Without --watches it starts the demo shop, and watches that.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { startDemo } from './demo.js';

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
  const every = `${values['every-ms'] ?? (demo ? 2000 : 3_600_000)}ms`;
  const webhook = values.webhook ?? demo?.webhook;

  const rxscrape = fileURLToPath(new URL('../../src/cli/bin.ts', import.meta.url));
  const flags = ['--serve', '--alerts', '--port', values.port, '--store', values.store, '--every', every];
  const command = spawn(
    process.execPath,
    [...process.execArgv, rxscrape, 'watch', values.watches ?? '-', ...flags],
    {
      stdio: ['pipe', 'inherit', 'inherit'],
      env: { ...process.env, ...(webhook && { RXSCRAPE_WEBHOOK: webhook }) },
    },
  );
  command.stdin.on('error', () => undefined).end(demo && JSON.stringify(demo.watches));
  for (const signal of ['SIGINT', 'SIGTERM'] as const) process.on(signal, () => command.kill(signal));

  await once(command, 'exit');
  if (command.killed) console.log('Stopped.');
  else process.exitCode = command.exitCode ?? 1;
} catch (error) {
  console.error(String(error));
  process.exitCode = 1;
}
