import { from, merge, mergeMap, tap } from 'rxjs';
import { fetchPages } from 'rxscrape';
import { bodies, fakeSession, marbles, timeline, urls } from '../support.js';

const lenient = (session, targets) =>
  from(targets)
    .pipe(fetchPages(session, { onError: () => undefined }))
    .subscribe();
const frames = (sent) => sent().map((each) => Number(each.replace(/.*@/, '')));
const tooMany = (retryAfter?, headers = {}) => ({
  status: 429,
  headers: { ...headers, ...(retryAfter && { 'retry-after': retryAfter }) },
});

test(
  'the caps are shared by every pipeline, and hosts take turns',
  marbles(({ cold }) => {
    const { session, sent } = fakeSession(
      { '*': cold('10ms a') },
      { robots: 'ignore', concurrency: 3, perHost: { concurrency: 2 } },
    );
    lenient(session, urls(4));
    lenient(session, urls(2, 'https://b.example'));
    lenient(session, ['https://a.example/5']);
    const expected = [
      '/1@0',
      '/2@0',
      'https://b.example/1@0',
      'https://b.example/2@10',
      '/3@10',
      '/4@10',
      '/5@20',
    ];
    return () => expect(sent()).toEqual(expected);
  }),
);

test(
  'keeps an interval, with overrides, and across separate requests',
  marbles(({ cold }) => {
    const perHost = { intervalMs: 10, overrides: { '*.b.example': { intervalMs: 25 } } };
    const { session, sent } = fakeSession({ '*': 'ok' }, { robots: 'ignore', concurrency: 1, perHost });
    lenient(session, [...urls(2, 'https://www.b.example'), ...urls(2)]);
    cold('12ms x').subscribe(() => lenient(session, ['http://a.example/3']));
    return () => expect(frames(sent)).toEqual([0, 0, 10, 20, 25]);
  }),
);

test.each([
  ['5', {}, 5000],
  ['1.5', {}, 1500],
  ['Thu, 01 Jan 1970 00:00:07 GMT', {}, 7000],
  ['Sun, 20 Dec 2026 10:00:09 GMT', { date: 'Sun, 20 Dec 2026 10:00:00 GMT' }, 9000],
])('Retry-After %s pauses the whole host, and no other', (retryAfter, headers, pauseMs) =>
  marbles(() => {
    const { session, sent } = fakeSession(
      { '/1': [tooMany(retryAfter, headers), 'ok'], '*': 'ok' },
      { concurrency: 1 },
    );
    lenient(session, [...urls(2), 'https://b.example/b']);
    return () =>
      expect(sent()).toEqual(['/1@0', 'https://b.example/b@0', `/2@${pauseMs}`, `/1@${pauseMs + 50}`]);
  })(),
);

test.each(['0', 'soon', '-5', 'May 5'])('Retry-After %s falls back to backoff', (retryAfter) =>
  marbles(({ expectObservable }) => {
    const { session } = fakeSession({ '/1': [tooMany(retryAfter), 'a'] });
    expectObservable(bodies(session.request('https://a.example/1'))).toBe('1s (a|)');
  })(),
);

test(
  'a Retry-After past maxMs fails the queue, and nothing is sent early',
  marbles(({ cold, now }) => {
    const { session, sent, events } = fakeSession(
      { '/1': cold('-x', { x: tooMany('99999999') }), '*': 'ok' },
      { concurrency: 1 },
    );
    lenient(session, urls(3));
    const later = timeline(cold('100s x').pipe(mergeMap(() => session.request('https://a.example/4'))), now);
    return () => {
      expect([sent(), later]).toEqual([['/1@0'], ['!rate-limited@100000']]);
      const messages = events.flatMap((event) => (event.type === 'failure' ? event.message : []));
      expect(messages).toEqual(Array(4).fill(expect.stringContaining('more than maxMs (60000)')));
    };
  }),
);

test(
  'sixteen parallel 429s slow the host down once, and it recovers',
  marbles(({ cold }) => {
    const routes = { '*': [...Array(16).fill(cold('-x', { x: 429 })), 'ok'] };
    const { session, sent, events } = fakeSession(routes, { retry: false, perHost: { concurrency: 16 } });
    lenient(session, urls(32));
    return () => {
      expect(events.filter(({ type }) => type === 'throttle')).toMatchObject([
        { host: 'a.example', reason: 'overloaded', intervalMs: 50 },
        { reason: 'recovered', intervalMs: 0 },
      ]);
      const gaps = frames(sent)
        .slice(16)
        .map((frame, index, all) => frame - (all[index - 1] ?? 1));
      expect(gaps).toEqual([50, 50, 50, 50, 35, 25, 17, 12, 0, 0, 0, 0, 0, 0, 0, 0]);
    };
  }),
);

test(
  'each further 503 doubles the interval',
  marbles(() => {
    const { session, sent } = fakeSession({ '*': 503 }, { retry: false, breaker: false, concurrency: 1 });
    lenient(session, urls(4));
    return () => expect(frames(sent)).toEqual([0, 50, 150, 350]);
  }),
);

test(
  'a challenge page slows the host',
  marbles(({ now }) => {
    const { session } = fakeSession({ '/1': { headers: { 'cf-mitigated': 'challenge' } }, '/2': 'b' });
    const logs = urls(2).map((url) => timeline(bodies(session.request(url)), now));
    return () => expect(logs).toEqual([['!blocked@0'], ['b@1000', '|@1000']]);
  }),
);

test(
  'time in the queue does not count against the deadline',
  marbles(({ cold, expectObservable }) => {
    const { session } = fakeSession(
      { '/1': cold('8ms a'), '/2': cold('8ms b'), '/3': cold('-') },
      { concurrency: 1, retry: false, timeout: { totalMs: 10 } },
    );
    expectObservable(bodies(merge(...urls(3).map((url) => session.request(url))))).toBe(
      '8ms a 7ms b 9ms #',
      undefined,
      'timeout',
    );
  }),
);

test(
  'unsubscribing hands the slot on, starts none of its own queue, and leaves no timer',
  marbles(({ cold, expectObservable, now }) => {
    const { session, sent } = fakeSession(
      { '/b': cold('-b'), '*': cold('-') },
      { concurrency: 1, robots: 'ignore', perHost: { overrides: { 'c.example': { intervalMs: 9000 } } } },
    );
    expectObservable(
      from([...urls(3, 'https://c.example'), ...urls(3)]).pipe(mergeMap((url) => session.request(url))),
      '---!',
    ).toBe('');
    expectObservable(bodies(session.request('https://a.example/b')), '-^').toBe('----(b|)');
    return () => expect([sent(), now()]).toEqual([['https://c.example/1@0', '/b@3'], 4]);
  }),
);

test(
  'the interval counts from when a request is written, and not from when it began to connect',
  marbles(({ cold, now }) => {
    const starts: number[] = [];
    const transport = ({ onWrite }) => {
      starts.push(now());
      return cold('30ms (x|)', { x: { status: 200, headers: {}, body: new Uint8Array() } }).pipe(
        tap(onWrite),
      );
    };
    lenient(fakeSession({}, { transport, robots: 'ignore', perHost: { intervalMs: 100 } }).session, urls(2));
    return () => expect(starts).toEqual([0, 130]);
  }),
);
