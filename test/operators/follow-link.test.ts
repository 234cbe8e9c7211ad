import { delay, identity, map, mergeMap, of, pipe, startWith } from 'rxjs';
import {
  attr,
  crawl,
  download,
  extract,
  followLink,
  link,
  parseHtml,
  parseJson,
  readHtml,
  select,
  text,
  validate,
} from 'rxscrape';
import { z } from 'zod';
import { scratch } from '../support/folder.js';
import { serve } from '../support/server.js';
import { all, errorLike, failure, open } from '../support/session.js';

const cards = pipe(parseHtml(), select('a'), extract({ url: link() }));
const title = { title: text('h1') };
const headersAt = ({ requests }, path) => requests.find(({ url }) => url === path).headers;

async function twoSites() {
  const other = await serve({ '*': '<h1>Other</h1><a href=/next></a>' });
  const own = await serve({
    '/list': `<a href=/item></a><a href=${other.url.replace('//', '//ada:pw@')}/item></a>`,
    '/api': { json: [{ url: `${other.url}/item` }] },
    '*': '<h1>Own</h1><a href=/next></a>',
  });
  return { own, other, session: open({ headers: { 'x-api-key': 'secret' } }).session };
}

test.each([
  ['straight from extract', identity],
  ['validated', validate(z.object({ url: z.string() }))],
])('a record %s gives its link a Referer, and the API key only on the first origin', async (_, step) => {
  const { own, other, session } = await twoSites();
  const records$ = session.request(`${own.url}/list`).pipe(cards, step, followLink(session, 'url', title));
  expect(await all(records$)).toMatchObject([{ title: 'Own' }, { title: 'Other' }]);
  expect(headersAt(own, '/item')).toMatchObject({ 'x-api-key': 'secret', referer: `${own.url}/list` });
  const { 'x-api-key': key, authorization, referer } = headersAt(other, '/item');
  expect([key, authorization, referer]).toEqual([undefined, undefined, `${own.url}/`]);
});

test('the key stays at home after a copy, a delay, a chain, JSON, or a download of bare URLs', async () => {
  const { own, other, session } = await twoSites();
  const copy = pipe(
    map((record: object) => ({ url: '', next: '', ...record })),
    delay(1),
  );
  const list$ = session.request(`${own.url}/list`);
  const first = followLink(session, ({ url }: { url: string }) => url, { next: link('a') });
  await all(list$.pipe(cards, copy, first, copy, followLink(session, 'next', title)));
  const items$ = session.request(`${own.url}/api`).pipe(parseJson(z.array(z.object({ url: z.string() }))));
  await all(items$.pipe(mergeMap(identity), first));
  await all(list$.pipe(parseHtml(), select('a'), map(link()), download(session, { to: scratch('files') })));
  expect(own.requests.map(({ headers }) => headers['x-api-key'])).toEqual(Array(6).fill('secret'));
  expect(other.requests.map(({ headers }) => headers['x-api-key'])).toEqual(Array(4).fill(undefined));
});

test('the caller’s own records are trusted, on any origin', async () => {
  const { own, other, session } = await twoSites();
  const records$ = of({ url: `${own.url}/item` }, { url: `${other.url}/item` });
  await all(records$.pipe(followLink(session, 'url', title, { concurrency: 1 })));
  expect([own, other].map((site) => headersAt(site, '/item')['x-api-key'])).toEqual(['secret', 'secret']);
});

test('a first record of the caller’s own does not make the scraped ones after it trusted', async () => {
  const { own, other, session } = await twoSites();
  const records$ = session.request(`${own.url}/list`).pipe(
    cards,
    map(({ url }) => ({ url })),
    startWith({ url: `${own.url}/first` }),
  );
  await all(records$.pipe(followLink(session, 'url', title)));
  expect(headersAt(own, '/first')['x-api-key']).toBe('secret');
  expect(headersAt(other, '/item')['x-api-key']).toBeUndefined();
});

test('each link of a merged record is resolved against the page that gave it', async () => {
  const site = await serve({
    '/list/': '<a href=/item/ data-seller=seller></a>',
    '/item/': '<a href=reviews></a>',
    '*': ({ url }) => `<h1>${url}`,
  });
  const { session } = open();
  const records$ = session
    .request(`${site.url}/list/`)
    .pipe(
      parseHtml(),
      extract({ url: link('a'), seller: attr('data-seller', 'a') }),
      followLink(session, 'url', { reviews: attr('href', 'a') }),
      followLink(session, 'seller', { seller: text('h1') }),
      followLink(session, 'reviews', { reviews: text('h1') }),
    );
  expect(await all(records$)).toMatchObject([{ seller: '/list/seller', reviews: '/item/reviews' }]);
});

test('a public page cannot lead to a private address', async () => {
  const site = await serve({ '*': '<h1>Inside' });
  const page = readHtml(`<a href=${site.url}/admin></a>`, { url: 'https://shop.example/' });
  const records$ = of(page).pipe(extract({ url: link('a') }), followLink(open().session, 'url', title));
  expect(await failure(records$)).toEqual(errorLike('private-address'));
  expect(site.requests).toEqual([]);
});

test('works inside a crawl with a single slot, and resolves a function’s link against the page', async () => {
  const site = await serve({
    '/1': '<b>x</b><b>y</b><a href=/2></a>',
    '/2': '<b>z</b>',
    '*': ({ url }) => `<h1>${url}`,
  });
  const { session } = open({ concurrency: 1 });
  const each = pipe(
    parseHtml(),
    select('b'),
    extract({ id: text() }),
    followLink(session, ({ id }) => `items/${id}`, title),
  );
  const records = await all(crawl(session, [`${site.url}/1`], { follow: 'a', each }));
  expect(records).toEqual(['x', 'y', 'z'].map((id) => ({ id, title: `/items/${id}` })));
});
