import { concatMap, from, map } from 'rxjs';
import { newFeedItems, parseFeed } from 'rxscrape';
import { inTurn, serve } from '../support/server.js';
import { all, open } from '../support/session.js';

/** The titles that are emitted as a server gives these lists of items in turn. */
async function titlesOf(polls: string[][], options = {}) {
  const site = await serve({
    '/': inTurn(
      ...polls.map((items) => `<rss><channel><title>News</title>${items.join('')}</channel></rss>`),
    ),
  });
  const { session } = open();
  const feeds$ = from(polls).pipe(
    concatMap(() => session.request(site.url)),
    parseFeed(),
  );
  return (
    await all(
      feeds$.pipe(
        newFeedItems(options),
        map(({ title }) => title),
      ),
    )
  ).join('');
}

const story = (title, link = `/${title}`) =>
  `<item><guid>same</guid><title>${title}</title><link>${link}</link></item>`;
const stories = (...polls: string[]) => polls.map((titles) => titles.split('').map((title) => story(title)));

test.each([
  ['in one feed', stories('cba', 'cba'), 'abc'],
  ['that arrive one by one', stories('a', 'ba', 'cba'), 'abc'],
  ['after the feed has shrunk to one', stories('ba', 'c', 'c'), 'abc'],
  ['and one link', [[story('b', '/'), story('a', '/')]], 'ab'],
  ['unless they are the same story', stories('aa', 'a'), 'a'],
])('stories that share a guid are told apart: %s', async (_, polls, titles) => {
  expect(await titlesOf(polls)).toBe(titles);
});

test('an item with only a day is kept when since falls on that day', async () => {
  const dated = (title, date) => `<item><title>${title}</title><pubDate>${date}</pubDate></item>`;
  const items = [dated('a', '2025-03-04'), dated('b', '2025-03-04T05:00Z'), dated('c', '2025-03-03')];
  expect(await titlesOf([items], { since: new Date('2025-03-04T06:00Z') })).toBe('a');
});
