// The store's speed, and what survives kill -9: npm run bench:store -- [--records 100000] [--kills 50]
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { count, lastValueFrom, map, mergeMap, of, range, type Observable } from 'rxjs';
import { csvFile, jsonFile, jsonLinesFile, writeTo } from 'rxscrape';
import { openStore } from 'rxscrape/store';
import { z } from 'zod';
import { killWhileWriting } from '../test/store/kill.js';

const { values } = parseArgs({
  options: { records: { type: 'string', default: '100000' }, kills: { type: 'string', default: '50' } },
});
const records = Number(values.records);
const kills = Number(values.kills);
const TARGET = 10_000;

const schema = z.object({
  url: z.string(),
  name: z.string(),
  price: z.object({ amount: z.string(), currency: z.string() }),
  tags: z.array(z.string()),
  listed: z.date(),
});

const products = (edition: number, metal = 'Copper') =>
  range(records).pipe(
    map((index) => ({
      url: `https://shop.example/products/${(index * 7919) % 1_000_003}`,
      name: `${metal} kettle no. ${index}, with a whistle and a beech handle`,
      price: { amount: `${(index + edition) % 500}.90`, currency: 'EUR' },
      tags: ['copper', `range ${index % 40}`],
      listed: new Date(index * 60_000),
    })),
  );

async function measure(label: string, work$: Observable<unknown>): Promise<number> {
  const start = performance.now();
  const cpu = process.cpuUsage();
  const items = await lastValueFrom(work$.pipe(count()));
  const { user, system } = process.cpuUsage(cpu);
  const byClock = (items * 1e3) / (performance.now() - start);
  const byCpu = (items * 1e6) / (user + system);
  console.log(
    `${label.padEnd(34)}${items} items, ${byClock.toFixed(0)} a second, ${byCpu.toFixed(0)} a CPU second`,
  );
  return byClock;
}

const folder = mkdtempSync(join(tmpdir(), 'rxscrape-'));
try {
  const store = openStore(join(folder, 'speed.db'));
  const plain = store.collection('plain', { schema, key: 'url' });
  const searched = store.collection('searched', { schema, key: 'url', search: ['name', 'tags'] });
  const rates = [
    await measure('insert', products(0).pipe(writeTo(plain))),
    await measure('update', products(1).pipe(writeTo(plain))),
    await measure('insert, with a search index', products(0).pipe(writeTo(searched))),
    await measure('update, with a search index', products(1).pipe(writeTo(searched))),
    await measure('update, with new words to index', products(2, 'Steel').pipe(writeTo(searched))),
  ];
  await measure(
    'update, a subscription an item',
    products(2).pipe(mergeMap((item) => of(item).pipe(writeTo(plain)), 64)),
  );
  await measure('list, by price', plain.list({ orderBy: { price: 'asc' } }));
  store.close();
  for (const sink of [jsonLinesFile, jsonFile, csvFile])
    await measure(sink.name, products(0).pipe(writeTo(sink(join(folder, sink.name)))));

  const { passed, lost, problems } = await killWhileWriting(
    join(folder, 'killed.db'),
    Array.from({ length: kills }, () => Math.random() * 300),
  );
  console.log(
    `${kills} kills: ${passed} items passed on, ${lost.length} lost, ${problems.length} problems in the file`,
  );
  if (Math.min(...rates) < TARGET) console.log(`Under the target of ${TARGET} upserts a second`);
  if (lost.length > 0 || problems.length > 0 || Math.min(...rates) < TARGET) process.exitCode = 1;
} finally {
  rmSync(folder, { recursive: true });
}
