// What a URL costs in Redis: memory, commands and CPU time. It starts a redis-server of its own.
// Usage: npm run bench:crawl-redis -- [20000]
import { spawn } from 'node:child_process';
import { setTimeout } from 'node:timers/promises';
import { Redis } from 'ioredis';
import { identity } from 'rxjs';
import { crawl, createSession } from 'rxscrape';
import { redisFrontier } from 'rxscrape/distributed';
import { listen, pathOf, startSite } from './crawl-site.js';

const size = Number(process.argv[2] ?? 20_000);
const spare = await listen(() => undefined);
spare.close();
const { port } = new URL(spare.url);
const server = spawn('redis-server', ['--port', port, '--bind', '127.0.0.1', '--save', ''], {
  stdio: 'ignore',
});
process.on('exit', () => server.kill());
const connection = `redis://127.0.0.1:${port}`;
const redis = new Redis(connection).on('error', () => undefined);
const site = await startSite(size);
const frontier = redisFrontier('bench', { connection });

async function crawlUpTo(maxPages: number) {
  await crawl(createSession(), [site.url + pathOf(0)], {
    follow: 'a[href]',
    frontier,
    maxPages,
    each: identity,
  }).forEach(identity);
  await setTimeout(500);
  const info = await redis.info('all');
  const read = (name: string): number =>
    Number(new RegExp(`^${name}[:=]([\\d.]+)`, 'm').exec(info)?.[1] ?? 0);
  return {
    ...(await frontier.status()),
    bytes: read('used_memory') - read('mem_clients_normal'),
    commands: read('total_commands_processed'),
    scripts: read('cmdstat_evalsha:calls'),
    cpuMs: (read('used_cpu_user') + read('used_cpu_sys')) * 1000,
  };
}

// After one page the scripts are loaded, and after a tenth of them every URL has been found.
const first = await crawlUpTo(1);
const found = await crawlUpTo(Math.ceil(size / 10));
const last = await crawlUpTo(Infinity);
const each = (figure: 'bytes' | 'commands' | 'scripts' | 'cpuMs'): number =>
  (last[figure] - first[figure]) / last.done;
const queuedBytes = (found.bytes - first.bytes - found.done * each('bytes')) / found.queued;
console.log(
  `${last.done} pages of 20 links, with URLs of about ${(site.url + pathOf(size)).length} characters`,
);
console.log(
  `memory: ${queuedBytes.toFixed(0)} bytes a queued URL, ${each('bytes').toFixed(0)} a finished one`,
);
console.log(
  `a page: ${each('scripts').toFixed(1)} scripts, ${each('commands').toFixed(0)} commands with those inside them, ${each('cpuMs').toFixed(2)} ms of Redis's CPU`,
);
site.close();
redis.disconnect();
server.kill();
