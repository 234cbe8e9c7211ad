import { from, mergeMap } from 'rxjs';
import { fetchPages, memoryCache } from 'rxscrape';
import { bodies, fakeSession, marbles, timeline, urls } from '../support.js';

const URL = 'https://a.example/1';
const DAY = 86_400_000;
const fetchesOf = ({ requests }) =>
  requests.filter(({ url }) => url.endsWith('robots.txt')).map(({ at }) => at);
const later = (cold, session, ms) => bodies(cold(`${ms}ms (x|)`).pipe(mergeMap(() => session.request(URL))));

test(
  'is fetched once however many wait, and its Crawl-delay paces them',
  marbles(({ cold, expectObservable }) => {
    const { session, transport } = fakeSession({
      '/robots.txt': cold('5ms r', { r: 'User-agent: rxscrape\nCrawl-delay: 2' }),
      '*': 'a',
    });
    expectObservable(bodies(from(urls(3)).pipe(fetchPages(session)))).toBe('5ms a 1999ms a 1999ms (a|)');
    return () => expect(fetchesOf(transport)).toEqual([0]);
  }),
);

test(
  'expires after a day, and the old rules stand in while it fails',
  marbles(({ cold, now }) => {
    const { session, transport } = fakeSession(
      { '/robots.txt': ['User-agent: *\nDisallow: /', 500, 404], '*': 'a' },
      { retry: false },
    );
    const logs = [0, DAY - 1, DAY, DAY + 30_000].map((ms) => timeline(later(cold, session, ms), now));
    return () => {
      expect(logs.map(([first]) => first?.replace(/@.*/, ''))).toEqual([
        ...Array(3).fill('!robots-disallowed'),
        'a',
      ]);
      expect(fetchesOf(transport)).toEqual([0, DAY, DAY + 30_000]);
    };
  }),
);

test(
  'a 503 disallows for now, after the usual retries',
  marbles(({ cold, expectObservable }) => {
    const { session, sent } = fakeSession({ '/robots.txt': [503, 503, 503, 503, 404], '*': 'a' });
    expectObservable(later(cold, session, 0)).toBe('7s #', undefined, 'robots-unavailable');
    expectObservable(later(cold, session, 8000)).toBe('8s #', undefined, 'robots-unavailable');
    expectObservable(later(cold, session, 40_000), '50s !').toBe('40400ms (a|)');
    return () => expect(sent()).toHaveLength(1);
  }),
);

test(
  'its fetch is aborted with the last request that waits, and made again for the next',
  marbles(({ cold, expectObservable, expectSubscriptions }) => {
    const file = cold('-----r');
    const { session } = fakeSession({ '/robots.txt': file, '*': 'a' });
    expectObservable(session.request(URL), '^-!').toBe('');
    expectObservable(session.request(URL), '-^-!').toBe('');
    expectObservable(bodies(session.request(URL)), '----^').toBe('---------(a|)');
    expectSubscriptions(file.subscriptions).toBe(['^--!', '----^----!']);
  }),
);

test(
  'is fetched again within a day, however old a cache takes it to be',
  marbles(({ cold }) => {
    const headers = { 'last-modified': 'Mon, 01 Jan 1900 00:00:00 GMT', 'cache-control': 'max-age=9999999' };
    const cache = memoryCache();
    const open = () =>
      fakeSession({ '/robots.txt': { body: 'User-agent: *', headers }, '*': 'a' }, { cache });
    const first = open();
    const second = open();
    later(cold, first.session, 0).subscribe();
    for (const ms of [DAY / 2, DAY]) later(cold, second.session, ms).subscribe();
    return () => expect([first, second].map(({ transport }) => fetchesOf(transport))).toEqual([[0], [DAY]]);
  }),
);

test(
  'says that it is too large, with advice that applies',
  marbles(() => {
    const { session } = fakeSession({ '/robots.txt': '#'.repeat(2 ** 23 + 1), '*': 'a' });
    const errors: string[] = [];
    session.request(URL).subscribe({ error: ({ code, message }) => errors.push(code, message) });
    return () =>
      expect(errors).toEqual([
        'too-large',
        expect.stringMatching(/larger than 8 MiB; if .* set robots: 'ignore'$/),
      ]);
  }),
);
