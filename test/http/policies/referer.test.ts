import { of } from 'rxjs';
import { apiKey, paginate } from 'rxscrape';
import { fakeTransport } from 'rxscrape/testing';
import { toResponse } from '../../../src/http/page.js';
import { refreshLink, refreshTarget } from '../../../src/read/refresh.js';
import { redirect, serve } from '../../support/server.js';
import { all, open } from '../../support/session.js';

const referers = ({ requests }) => requests.map(({ headers }) => headers.referer);

test.each([
  ['https://a.example/list?page=2#top', 'https://a.example/x', 'https://a.example/list?page=2'],
  ['https://a.example/list?page=2', 'https://b.example/x', 'https://a.example/'],
  ['http://a.example/list', 'https://a.example/x', 'http://a.example/'],
  ['https://a.example/list', 'http://a.example/x', undefined],
  ['https://ada:pw@a.example/list', 'https://a.example/x', 'https://a.example/list'],
  ['https://a.example/l?token=t&q=a%20b&PHPSESSID=1', 'https://a.example/x', 'https://a.example/l?q=a%20b'],
  ['https://a.example/l;jsessionid=A1;v=2?api_key=k', 'https://a.example/x', 'https://a.example/l;v=2'],
  ['https://a.example/l?next=%2Fa%3Ftoken%3Dt', 'https://a.example/x', 'https://a.example/l'],
  [`https://a.example/${'x'.repeat(5000)}`, 'https://a.example/x', 'https://a.example/'],
  ['file:///home/ada/saved.html', 'https://a.example/x', undefined],
  ['not a URL', 'https://a.example/x', undefined],
])('the referrer %.60s is sent to %s as %s', async (referrer, url, sent) => {
  const transport = fakeTransport({ '*': 'ok' });
  await open({ transport, robots: 'ignore' }).get(url, { referrer });
  expect(referers(transport)).toEqual([sent]);
});

test('an API key stays out of the Referer, whatever its name', async () => {
  const site = await serve({ '*': 'ok' });
  const { get } = open({ auth: apiKey({ origin: site.url, query: 'appid', key: 'k3y' }) });
  await get(`${site.url}/b`, { referrer: `${site.url}/a?appid=k3y&page=2` });
  expect(referers(site)).toEqual([`${site.url}/a?page=2`]);
});

test('a redirect through another origin reduces the Referer for good, and a refresh sends its own page', async () => {
  const other = await serve({ '/': () => redirect(`${site.url}/back`) });
  const site = await serve({
    '/out': () => redirect(other.url),
    '/back': '<meta http-equiv=refresh content="0;url=/end">',
    '/end': 'ok',
  });
  await open().get(`${site.url}/out`, { referrer: `${site.url}/list` });
  expect(referers(other)).toEqual([`${site.url}/`]);
  expect(referers(site)).toEqual([`${site.url}/list`, `${site.url}/`, `${site.url}/back`]);
});

test('a Referer that the caller sets wins, and sendReferer: false sends no other', async () => {
  const site = await serve({ '*': 'ok' });
  const referrer = `${site.url}/list`;
  await open().get({ url: site.url, headers: { Referer: 'https://own.example/' } }, { referrer });
  await open({ sendReferer: false }).get(site.url, { referrer });
  expect(referers(site)).toEqual(['https://own.example/', undefined]);
});

test('the Referer is no part of a cache key', async () => {
  const site = await serve({ '/': { body: 'ok', headers: { 'cache-control': 'max-age=60' } } });
  const { get } = open({ cache: true });
  for (const referrer of [`${site.url}/a`, `${site.url}/b`, undefined]) await get(site.url, { referrer });
  expect(referers(site)).toEqual([`${site.url}/a`]);
});

test.each([{ next: 'a' }, { numbered: { param: 'p' }, maxPages: 3 }])(
  'paginate sends the page before as the Referer: %j',
  async (options) => {
    const site = await serve({ '/?p=1': '<a href=?p=2>', '/?p=2': '<a href=?p=3>', '/?p=3': 'last' });
    await all(of(`${site.url}/?p=1`).pipe(paginate(open().session, options)));
    expect(referers(site)).toEqual([undefined, `${site.url}/?p=1`, `${site.url}/?p=2`]);
  },
);

test.each([
  ['0; url=/a', true],
  ['0.9,/a', true],
  ['1;URL="/a"', false],
  ['30 /a', false],
])('a refresh of %j is a link; immediate: %s', (content, isImmediate) => {
  const body = Buffer.from(`<meta content='${content}' http-equiv=Refresh>`);
  const page = toResponse('https://a.example/', { status: 200, headers: {}, body });
  expect(refreshLink(page)).toBe('https://a.example/a');
  expect(refreshTarget(page)).toBe(isImmediate ? 'https://a.example/a' : undefined);
});
