import { map, take } from 'rxjs';
import { sitemapUrls } from 'rxscrape';
import { codes, fakeSession, marbles } from './support.js';

const site = 'https://a.example';
const entries = (tag, places) =>
  places
    .map((place) => place.split('@'))
    .map(([loc, lastmod = '']) => `<${tag}><loc>${loc}</loc><lastmod>${lastmod}</lastmod></${tag}>`)
    .join('');
const urlset = (...places) => `<urlset>${entries('url', places)}</urlset>`;
const index = (...places) => `<sitemapindex>${entries('sitemap', places)}</sitemapindex>`;
const paths = (session, url = site, options = {}) =>
  codes(sitemapUrls(session, url, options).pipe(map((entry) => entry.url.slice(-1))));

test(
  'goes from robots.txt through indexes, one file at a time and each once',
  marbles(({ cold, expectObservable }) => {
    const { session, sent } = fakeSession({
      '/robots.txt': 'Sitemap: /i\nSitemap: https://a.example/i',
      '/i': cold('-a', { a: index('/s', '/i', '/j') }),
      '/s': cold('-a', { a: urlset('/a', '/b') }),
      '/j': cold('----a', { a: index('/i', '/s', '/old', '/t') }),
      '/old': { status: 301, headers: { location: '/s' } },
      '/t': cold('-a', { a: `${site}/c` }),
    });
    expectObservable(paths(session)).toBe('--(ab)--(c|)');
    return () => expect(sent()).toEqual(['/i@0', '/s@1', '/j@2', '/old@6', '/s@6', '/t@7']);
  }),
);

test(
  'falls back on /sitemap.xml, and starts afresh for each subscriber',
  marbles(({ expectObservable }) => {
    const pages$ = paths(fakeSession({ '/sitemap.xml': urlset('/a') }).session);
    expectObservable(pages$).toBe('(a|)');
    expectObservable(pages$, '-^').toBe('-(a|)');
  }),
);

test(
  'fetches no more than is taken, and aborts when unsubscribed',
  marbles(({ cold, expectObservable, expectSubscriptions }) => {
    const slow = cold('-----a', { a: urlset('/b') });
    const { session, sent } = fakeSession({ '/i': index('/s', '/t', '/u'), '/s': urlset('/a'), '/t': slow });
    expectObservable(paths(session, `${site}/i`).pipe(take(1))).toBe('(a|)');
    expectObservable(paths(session, `${site}/i`), '-^-!').toBe('-a');
    expectSubscriptions(slow.subscriptions).toBe('-^-!');
    return () => expect(sent()).toEqual(['/i@0', '/s@0', '/i@1', '/s@1', '/t@1']);
  }),
);

test(
  'a bad file fails the stream, or is reported and passed over',
  marbles(({ expectObservable }) => {
    const { session } = fakeSession({
      '/i': index('/gone', '/page', '/s'),
      '/page': '<html>',
      '/s': urlset('/a'),
    });
    const errors: string[] = [];
    expectObservable(paths(session, `${site}/i`)).toBe('#', {}, 'http-status');
    expectObservable(paths(session, `${site}/i`, { onError: ({ code }) => errors.push(code) })).toBe('(a|)');
    return () => expect(errors).toEqual(['http-status', 'invalid-document']);
  }),
);

test(
  'since and follow spare whole files',
  marbles(({ expectObservable }) => {
    const { session, sent } = fakeSession({
      '/i': index('/old@2024', '/news', '/s@2025'),
      '/s': urlset('/a@2024-12-31', '/b@2025-01-01', '/c'),
    });
    const options = { since: new Date('2025-01-01'), follow: ({ url }) => !url.endsWith('news') };
    expectObservable(paths(session, `${site}/i`, options)).toBe('(bc|)');
    return () => expect(sent()).toEqual(['/i@0', '/s@0']);
  }),
);

test(
  'endless indexes fail after what is within the limits',
  marbles(({ expectObservable }) => {
    const { session } = fakeSession({ '/s': urlset('/a'), '*': ({ url }) => index(`${url}x`, '/s') });
    expectObservable(paths(session, `${site}/i`)).toBe('(a#)', undefined, 'too-large');
    expectObservable(paths(session, `${site}/i`, { maxSitemaps: 2 })).toBe('#', undefined, 'too-large');
  }),
);

test(
  'reports pages on other domains, unless asked to keep them',
  marbles(({ expectObservable }) => {
    const { session } = fakeSession({ '/s': urlset('https://www.a.example/a', 'https://b.example/b') });
    const errors: string[] = [];
    expectObservable(paths(session, `${site}/s`, { onError: ({ message }) => errors.push(message) })).toBe(
      '(a|)',
    );
    expectObservable(paths(session, `${site}/s`, { otherDomains: true })).toBe('(ab|)');
    return () =>
      expect(errors).toEqual([expect.stringMatching(/left out 1 .*b\.example\/b.*"otherDomains"/)]);
  }),
);

test(
  'a public index cannot lead to a private address',
  marbles(({ expectObservable }) => {
    const { session, sent } = fakeSession({ '/i': index('http://127.0.0.1/s') });
    expectObservable(paths(session, `${site}/i`)).toBe('#', undefined, 'private-address');
    return () => expect(sent()).toEqual(['/i@0']);
  }),
);

test(
  'reads an index of a thousand files that answer at once',
  marbles(() => {
    const files = Array.from({ length: 1000 }, (_, number) => `/s${number}`);
    const { session } = fakeSession({ '/i': index(...files), '*': urlset('/a') });
    let count = 0;
    sitemapUrls(session, `${site}/i`).subscribe(() => count++);
    return () => expect(count).toBe(1000);
  }),
);

test('names a bad argument', () => {
  expect(() => sitemapUrls(fakeSession({}).session, 'a.example')).toThrow('"url" must be an absolute URL');
});
