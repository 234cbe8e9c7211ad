// A crawl in a process of its own, for tests that kill it: worker.ts SEED (STORE | REDIS_URL) [SESSION_OPTIONS]
import { writeSync } from 'node:fs';
import { delay, map, pipe } from 'rxjs';
import { crawl, createSession, type Page } from 'rxscrape';

const [seed = '', place = '', options = '{}'] = process.argv.slice(2);
const frontier = (await import('rxscrape/store')).openStore(place).frontier('site');

crawl(createSession(JSON.parse(options)), [seed], {
  follow: 'a',
  frontier,
  concurrency: 4,
  each: pipe(
    delay<Page>(3),
    map(({ url }) => writeSync(1, `${new URL(url).pathname}\n`)),
  ),
  onEvent: () => undefined,
}).subscribe();
