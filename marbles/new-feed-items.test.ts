import { map } from 'rxjs';
import { newFeedItems, parseFeed, poll, readFeed } from 'rxscrape';
import { fakeSession, marbles } from './support.js';

const rss = (items, site = 'a') =>
  `<rss><channel><link>https://${site}.example/</link>${items}</channel></rss>`;
const item = (title, more = `<guid>${title}</guid>`) => `<item><title>${title}</title>${more}</item>`;
const xml = (titles) =>
  rss(
    titles
      .split('')
      .map((title) => item(title))
      .join(''),
  );
const feeds = {
  F: readFeed(xml('ba')),
  G: readFeed(xml('cb')),
  H: readFeed(xml('ed')),
  O: readFeed(xml('')),
};
const titles = (feeds$, options = {}) =>
  feeds$.pipe(
    newFeedItems(options),
    map(({ title }) => title),
  );

test(
  'emits each item once, oldest first, for each subscriber',
  marbles(({ cold, expectObservable }) => {
    const items$ = titles(cold('-F----G-O-F|', feeds));
    expectObservable(items$).toBe('-(ab)-c----|');
    expectObservable(items$, '-^').toBe('--(ab)-c----|');
  }),
);

test(
  'skipFirst takes the first feed as known',
  marbles(({ cold, expectObservable }) => {
    expectObservable(titles(cold('-F-G|', feeds), { skipFirst: true })).toBe('---c|');
  }),
);

test(
  'forgets only what left the feed longest ago',
  marbles(({ cold, expectObservable }) => {
    expectObservable(titles(cold('F---O-F-G-F-|', feeds), { remember: 0 })).toBe('(ab)----c-a-|');
    expectObservable(titles(cold('F---H---G-F|', feeds), { remember: 2 })).toBe('(ab)(de)c-a|');
  }),
);

test(
  'orders by date, and leaves out what is before since',
  marbles(({ cold, expectObservable }) => {
    const dated = ['a', 'b', 'c'].map((title, day) => item(title, `<pubDate>2025-03-0${day + 1}</pubDate>`));
    expectObservable(
      titles(cold('F', { F: readFeed(rss(dated.join(''))) }), { since: new Date('2025-03-02') }),
    ).toBe('(bc)');
  }),
);

test(
  'tells items apart across sites and without ids, and an edit is not new',
  marbles(({ cold, expectObservable }) => {
    const one = '<guid>1</guid>';
    const link = '<link>/status</link>';
    const texts = [
      rss(item('a', one)),
      rss(item('x', one)),
      rss(item('b', one), 'b'),
      rss(item('c', link)),
      rss(item('d', link) + item('c', link)),
    ];
    expectObservable(titles(cold('01234').pipe(map((index) => readFeed(texts[Number(index)]!))))).toBe(
      'a-bcd',
    );
  }),
);

test(
  'passes errors on, and stops when unsubscribed',
  marbles(({ cold, expectObservable, expectSubscriptions }) => {
    expectObservable(titles(cold('O-#', feeds))).toBe('--#');
    const source = cold('F----G', feeds);
    expectObservable(titles(source), '^---!').toBe('(ab)');
    expectSubscriptions(source.subscriptions).toBe('^---!');
  }),
);

test(
  'polls past an outage and a login page without repeating itself',
  marbles(({ expectObservable }) => {
    const { session } = fakeSession(
      { '/feed': [xml('a'), 504, '<html>Log in', xml('ba')] },
      { retry: false },
    );
    const errors: string[] = [];
    const feeds$ = session
      .request('https://a.example/feed')
      .pipe(parseFeed(), poll({ everyMs: 3, onError: ({ code }) => errors.push(code) }));
    expectObservable(titles(feeds$), '^ 14ms !').toBe('a--------b');
    return () => expect(errors).toEqual(['http-status', 'invalid-document']);
  }),
);

test('names a bad option', () => {
  expect(() => newFeedItems({ since: new Date('soon') })).toThrow('option "since" must be a valid Date');
});
