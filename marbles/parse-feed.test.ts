import { map } from 'rxjs';
import { parseFeed } from 'rxscrape';
import { codes, marbles, pageOf } from './support.js';

const pages = {
  a: pageOf('<rss><channel><link>/a</link></channel></rss>'),
  b: pageOf('{"version":"https://jsonfeed.org/version/1.1","home_page_url":"/b"}', 'text/plain'),
  x: pageOf('<html><title>Log in</title>'),
};
const links = { a: 'https://a.example/a', b: 'https://a.example/b' };
const read = (pages$, options = {}) =>
  codes(
    pages$.pipe(
      parseFeed(options),
      map(({ link }) => link),
    ),
  );

test(
  'parses each page as it arrives, whatever its label',
  marbles(({ cold, expectObservable }) => {
    expectObservable(read(cold('-a--b-|', pages))).toBe('-a--b-|', links);
  }),
);

test(
  'fails on a page that is no feed, and lets go of its source',
  marbles(({ cold, expectObservable, expectSubscriptions }) => {
    const source = cold('-a-x-b|', pages);
    expectObservable(read(source)).toBe('-a-#', links, 'invalid-document');
    expectSubscriptions(source.subscriptions).toBe('^--!');
  }),
);

test(
  'reports and skips it with onError',
  marbles(({ cold, expectObservable }) => {
    const errors: string[] = [];
    expectObservable(read(cold('-a-x-b|', pages), { onError: ({ code }) => errors.push(code) })).toBe(
      '-a---b|',
      links,
    );
    return () => expect(errors).toEqual(['invalid-document']);
  }),
);

test(
  'stops when unsubscribed',
  marbles(({ cold, expectObservable, expectSubscriptions }) => {
    const source = cold('-a--b-|', pages);
    expectObservable(read(source), '^-!').toBe('-a', links);
    expectSubscriptions(source.subscriptions).toBe('^-!');
  }),
);
