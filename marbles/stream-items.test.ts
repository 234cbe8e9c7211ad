import { concat, delay, map, NEVER, of, take } from 'rxjs';
import { streamHtml, streamJson, streamJsonLines, streamXml } from 'rxscrape';
import { codes, fakeSession, marbles } from './support.js';

const textOf = (item) => item.text?.() ?? item;

describe.each([
  ['streamHtml', (session, options) => streamHtml(session, 'li', options), '<li>x<li>y<li>z'],
  ['streamXml', (session, options) => streamXml(session, 'i', options), '<r><i>x</i><i>y</i><i>z</i></r>'],
  ['streamJson', streamJson, '["x", "y", "z"]'],
  ['streamJsonLines', streamJsonLines, '"x"\n"y"\n"z"'],
])('%s', (_, operator, body) => {
  const streaming = (session, options, ...paths) =>
    codes(
      of(...paths.map((path) => `https://a.example${path}`)).pipe(operator(session, options), map(textOf)),
    );

  test(
    'an item holds its slot until each completes, and targets take turns',
    marbles(({ cold, expectObservable }) => {
      const { session, sent } = fakeSession({ '*': cold('-a', { a: body }) });
      expectObservable(streaming(session, { each: delay(2) }, '/1', '/2')).toBe('---x-y-z--x-y-(z|)');
      expectObservable(streaming(session, { each: delay(5), concurrency: 2 }, '/3')).toBe('------(xy)-(z|)');
      return () => expect(sent()).toEqual(['/1@0', '/3@0', '/2@7']);
    }),
  );

  test(
    'a failed item or target errors the stream, or is reported and passed over',
    marbles(({ expectObservable }) => {
      const { session } = fakeSession({ '/1': body });
      const each = map((item) => {
        if (textOf(item) === 'y') throw new Error('no');
        return item;
      });
      const errors: string[] = [];
      expectObservable(streaming(session, { each }, '/1')).toBe('(x#)', undefined, 'unexpected');
      expectObservable(streaming(session, {}, '/gone', '/1')).toBe('#', undefined, 'http-status');
      const onError = ({ code }) => errors.push(code);
      expectObservable(streaming(session, { each, onError }, '/gone', '/1')).toBe('(xz|)');
      return () => expect(errors).toEqual(['http-status', 'unexpected']);
    }),
  );

  test(
    'unsubscribing ends the request, or the item in hand',
    marbles(({ cold, expectObservable, expectSubscriptions }) => {
      const slow = cold('-----a', { a: body });
      const work = cold('--w--|');
      const { session } = fakeSession({ '/slow': slow, '/1': body });
      expectObservable(streaming(session, {}, '/slow'), '^--!').toBe('');
      expectSubscriptions(slow.subscriptions).toBe('^--!');
      expectObservable(streaming(session, { each: () => work }, '/1'), '^-------!').toBe('--w----w');
      expectSubscriptions(work.subscriptions).toBe(['^----!', '-----^--!']);
      const endless = (item$) => concat(item$, NEVER);
      expectObservable(streaming(session, { each: endless }, '/1').pipe(take(1))).toBe('(x|)');
    }),
  );
});
