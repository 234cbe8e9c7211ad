// Writes the sample of the newest format: tsx test/store/formats/make.ts. A released format's is never written again.
import { DatabaseSync } from '@photostructure/sqlite';
import { asyncScheduler, firstValueFrom, lastValueFrom, of } from 'rxjs';
import { writeTo } from 'rxscrape';
import { openStore } from 'rxscrape/store';
import { MIGRATIONS } from '../../../src/store/format.js';
import { AT, kettle, programs } from './sample.js';

asyncScheduler.now = () => AT;

const store = openStore(':memory:');
const { products, doubled, session, prices$, crawl } = programs(store, {
  '/': '<a href="/gone">1</a><a href="/a">2</a><a href="/b">3</a>',
  '/a': '<p>A',
  '/kettle': '<h1>Kettle</h1><p>€29.90',
  '/cached': { body: 'kept', headers: { 'cache-control': 'max-age=2000000000' } },
});
await lastValueFrom(of(kettle).pipe(writeTo(products)));
await lastValueFrom(of({ id: 2 }).pipe(writeTo(doubled)));
await lastValueFrom(session.request('https://a.example/cached'));
await firstValueFrom(prices$);
await lastValueFrom(crawl({ maxPages: 2 }));

const path = `test/store/formats/${MIGRATIONS.length}.db`;
store.backup(path);
new DatabaseSync(path).exec('PRAGMA page_size = 512; VACUUM');
