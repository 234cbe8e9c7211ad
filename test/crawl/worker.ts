// A crawl in a process of its own, for tests that kill it: worker.ts SEED (STORE | REDIS_URL) [SESSION_OPTIONS] [LOCK_MS]
// It kills itself on a page with the header X-Poison.
import { writeSync } from 'node:fs';
import { delay, map, pipe, tap } from 'rxjs';
import { crawl, createSession, type Page } from 'rxscrape';
import { redisFrontier } from 'rxscrape/distributed';
import { openStore } from 'rxscrape/store';

const [seed = '', place = '', options = '{}', lockMs = 2000] = process.argv.slice(2);
const frontier = place.startsWith('redis:')
  ? redisFrontier('site', { connection: place, lockMs: Number(lockMs) })
  : openStore(place).frontier('site');

crawl(createSession(JSON.parse(options)), [seed], {
  follow: 'a',
  frontier,
  concurrency: 4,
  each: pipe(
    delay<Page>(3),
    tap(({ headers }) => headers['x-poison'] && process.kill(process.pid, 'SIGKILL')),
    map(({ url }) => writeSync(1, `${new URL(url).pathname}\n`)),
  ),
  onEvent: () => undefined,
  onError: () => undefined,
}).subscribe();
