import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { map } from 'rxjs';
import { download } from 'rxscrape';
import { scratch } from '../test/support/folder.js';
import { codes, fakeSession, marbles } from './support.js';

const urls = { a: 'https://a.example/a', b: 'https://a.example/b', c: 'https://a.example/c' };

/** Shows a file as its letter, in upper case if it was skipped. */
const letters = (session, options?) => (source) =>
  codes(
    source.pipe(
      download<string>(session, { to: scratch('files'), ...options }),
      map(({ path, skipped }) => (skipped ? basename(path).toUpperCase() : basename(path)).charAt(0)),
    ),
  );

test.each([
  [{}, '---bc(a|)'],
  [{ ordered: true }, '-----(abc|)'],
  [{ concurrency: 1 }, '-----a-b-(c|)'],
])('emits each file when it is whole: %j', (options, expected) =>
  marbles(({ cold, expectObservable }) => {
    const { session } = fakeSession({ '/a': cold('-----x'), '*': cold('--x') });
    expectObservable(cold('abc|', urls).pipe(letters(session, options))).toBe(expected);
  })(),
);

test(
  'a URL that comes again is not requested again, even while it is in progress',
  marbles(({ cold, expectObservable }) => {
    const { session, sent } = fakeSession({ '*': cold('--x') });
    expectObservable(cold('aa-----a|', urls).pipe(letters(session))).toBe('--(aA)-A|');
    return () => expect(sent()).toEqual(['/a@0']);
  }),
);

test(
  'a failure ends the stream, or with onError is reported and skipped',
  marbles(({ cold, expectObservable }) => {
    const reported: string[] = [];
    const { session } = fakeSession({ '/a': cold('--x', { x: 404 }), '*': cold('--x') });
    const onError = ({ code }) => reported.push(code);
    expectObservable(cold('ab|', urls).pipe(letters(session))).toBe('--#', {}, 'http-status');
    expectObservable(cold('ab|', urls).pipe(letters(session, { onError }))).toBe('---(b|)');
    return () => expect(reported).toEqual(['http-status']);
  }),
);

test(
  'unsubscribing aborts the request, and writes nothing',
  marbles(({ cold, expectObservable, expectSubscriptions }) => {
    const to = scratch('files');
    const slow = cold('-----x');
    const { session, sent } = fakeSession({ '*': slow });
    expectObservable(cold('aa', urls).pipe(letters(session, { to })), '---!').toBe('');
    expectSubscriptions(slow.subscriptions).toBe('^--!');
    return () => expect([sent(), existsSync(to)]).toEqual([['/a@0'], false]);
  }),
);

test('checks its options when it is built', () => {
  const { session } = fakeSession({});
  expect(() => download(session, {} as never)).toThrow('"to" must be a path');
  expect(() => download<string>(session, { to: 'x', maxBytes: 0 })).toThrow('"maxBytes"');
});
