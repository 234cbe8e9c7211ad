import { count, from, map } from 'rxjs';
import { followLink, text } from 'rxscrape';
import { codes, fakeSession, marbles, urls } from './support.js';

const [a, b, c] = urls(3).map((url, index) => ({ url, name: 'abc'[index] }));
const records = { a, b, c, x: { name: 'x' } };
const pages = { a: '<h1>A', b: '<h1>B', c: '<h1>C', n: '<p>', x: 404 };
const follow = (session, options?) => (source) =>
  codes(
    source.pipe(
      followLink(session, (record: { url?: string }) => record.url, { name: text('h1') }, options),
      map(({ name }) => name),
    ),
  );

test(
  'merges each page’s fields in, in the order of the records',
  marbles(({ cold, expectObservable }) => {
    const { session } = fakeSession({ '/1': cold('----a', pages), '/2': cold('--b', pages) });
    const source = cold('-ab|', { a: a!, b: b! });
    expectObservable(source.pipe(followLink(session, 'url', { title: text('h1') }))).toBe('-----(AB|)', {
      A: { ...a, title: 'A' },
      B: { ...b, title: 'B' },
    });
  }),
);

test(
  'keeps to its cap',
  marbles(({ cold, expectObservable }) => {
    const { session, sent } = fakeSession({ '*': cold('-----a', pages) });
    expectObservable(cold('(abc|)', records).pipe(follow(session, { concurrency: 2 }))).toBe(
      '-----(AA)-(A|)',
    );
    return () => expect(sent()).toEqual(['/1@0', '/2@0', '/3@5']);
  }),
);

test(
  'a failure ends the stream and aborts the rest',
  marbles(({ cold, expectObservable, expectSubscriptions }) => {
    const slow = cold('-----a', pages);
    const { session } = fakeSession({ '/1': slow, '/2': cold('--n', pages) });
    expectObservable(cold('ab-----|', records).pipe(follow(session))).toBe('---#', {}, 'missing-field');
    expectSubscriptions(slow.subscriptions).toBe('^--!');
  }),
);

test(
  'with onError, a record with no link, a failed page or a missing field is reported and skipped',
  marbles(({ cold, expectObservable }) => {
    const reported: string[] = [];
    const { session } = fakeSession({
      '/1': cold('-x', pages),
      '/2': cold('-n', pages),
      '/3': cold('-c', pages),
    });
    const onError = ({ code }) => reported.push(code);
    expectObservable(cold('xabc--#', records).pipe(follow(session, { onError }))).toBe('----C-#');
    return () => expect(reported).toEqual(['missing-field', 'http-status', 'missing-field']);
  }),
);

test(
  'unsubscribing aborts what runs, and starts nothing that waits',
  marbles(({ cold, expectObservable, expectSubscriptions }) => {
    const slow = cold('-----a', pages);
    const { session, sent } = fakeSession({ '*': slow });
    expectObservable(cold('ab', records).pipe(follow(session, { concurrency: 1 })), '---!').toBe('');
    expectSubscriptions(slow.subscriptions).toBe('^--!');
    return () => expect(sent()).toEqual(['/1@0']);
  }),
);

test(
  'copes with thousands of synchronous answers behind a slow one',
  marbles(({ cold, expectObservable }) => {
    const { session } = fakeSession({ '/1': cold('-a', pages), '*': pages.b });
    const source = from(urls(2000).map((url) => ({ url })));
    expectObservable(source.pipe(follow(session), count())).toBe('-(n|)', { n: 2000 });
  }),
);

test(
  'refuses what cannot be merged',
  marbles(({ cold, expectObservable }) => {
    const { session } = fakeSession({ '*': pages.a });
    const single = followLink(session, () => a?.url, text('h1') as never);
    expectObservable(codes(cold('a', records).pipe(single))).toBe('#', {}, 'invalid-option');
    expectObservable(cold('a', { a: a?.url }).pipe(follow(session))).toBe('#', {}, 'invalid-option');
  }),
);

test('checks its arguments when it is built', () => {
  const { session } = fakeSession({});
  expect(() => followLink(session, 1 as never, {})).toThrow('"link" must be the name of a field');
  expect(() => followLink(session, () => '', { a: 'h1' } as never)).toThrow('"a" must be a field');
  expect(() => followLink(session, () => '', {}, { ordered: false } as never)).toThrow(
    '"ordered" is unknown',
  );
});
