import { jest } from '@jest/globals';
import { DatabaseSync } from '@photostructure/sqlite';
import { memoryCache, submitForm } from 'rxscrape';
import { openStore } from 'rxscrape/store';
import { scratch } from '../../support/folder.js';
import { afterTest, redirect, serve } from '../../support/server.js';
import { all, open } from '../../support/session.js';

const FRESH = { 'cache-control': 'max-age=600' };
const lines = ({ requests }) => requests.map(({ method, url }) => `${method} ${url}`);

function warnings() {
  const spy = jest.spyOn(process, 'emitWarning').mockImplementation(() => undefined);
  afterTest(() => spy.mockRestore());
  return spy.mock.calls;
}

test.each([
  [{ 'cache-control': 'No-Store' }, {}, 2],
  [{ 'cache-control': 'Max-Age=0' }, {}, 2],
  [{ 'cache-control': 'Private, NO-CACHE' }, {}, 2],
  [{ pragma: 'No-Cache' }, {}, 2],
  [FRESH, { 'cache-control': 'No-Cache' }, 2],
  [{ 'cache-control': 'Max-Age=600', expires: '0' }, {}, 1],
])('with %j in the response and %j in the request, two fetches make %i', async (given, headers, count) => {
  const site = await serve({ '/': { headers: { 'last-modified': new Date(0).toUTCString(), ...given } } });
  const { get } = open({ cache: true, headers });
  await get(site.url);
  await get(site.url);
  expect(site.requests).toHaveLength(count);
});

test('a form that is posted invalidates its URL and the one that it redirects to, for every variant', async () => {
  const site = await serve({
    '/item': ({ method }) =>
      method === 'POST' ? redirect('/cart', 303) : { headers: FRESH, body: '<form method=post>' },
    '*': { headers: FRESH },
  });
  const { session, get } = open({ cache: true });
  const targets = [
    `${site.url}/item`,
    { url: `${site.url}/item`, headers: { 'x-key': 'k' } },
    `${site.url}/cart`,
    `${site.url}/other`,
  ];
  for (const target of targets) await get(target);
  await all(session.request(`${site.url}/item`).pipe(submitForm(session)));
  for (const target of [...targets, ...targets]) await get(target);
  expect(lines(site).slice(4)).toEqual(['POST /item', 'GET /cart', 'GET /item', 'GET /item']);
});

const fail = () => {
  throw new Error('disk on fire');
};
test.each([
  ['get throws', { get: fail }],
  ['set throws', { set: fail }],
  ['delete throws', { delete: fail }],
  ['an entry is not JSON', { get: () => ({ meta: '{', body: Buffer.alloc(0) }) }],
  ['an entry is other JSON', { get: () => ({ meta: '{"policy":{"v":1}}', body: Buffer.alloc(0) }) }],
])('requests go on, with one warning, when %s', async (_, faults) => {
  const told = warnings();
  const site = await serve({
    '/a': { headers: FRESH, body: 'a' },
    '/b': { headers: { 'cache-control': 'no-store' }, body: 'b' },
  });
  const { get } = open({ cache: { ...memoryCache(), ...faults } });
  for (const path of 'abab') expect((await get(`${site.url}/${path}`)).text()).toBe(path);
  await get({ url: `${site.url}/a`, json: 1 });
  expect(told.map(([message]) => message)).toEqual([expect.stringContaining('HTTP cache failed')]);
});

test('while another connection holds the write lock, a stored cache gives hits, and waits for nothing', async () => {
  warnings();
  const site = await serve({ '*': { headers: FRESH } });
  const path = scratch('cache.db');
  // One wait of this length would outlast the test.
  const store = openStore(path, { busyMs: 40_000 });
  afterTest(() => store.close());
  const { get } = open({ cache: store.cache() });
  await get(`${site.url}/a`);
  const other = new DatabaseSync(path);
  other.exec('BEGIN IMMEDIATE');
  for (const target of [`${site.url}/a`, `${site.url}/b`, { url: `${site.url}/a`, json: 1 }, `${site.url}/a`])
    await get(target);
  other.close();
  for (const name of 'bb') await get(`${site.url}/${name}`);
  expect(lines(site)).toEqual(['GET /a', 'GET /b', 'POST /a', 'GET /a', 'GET /b']);
});
