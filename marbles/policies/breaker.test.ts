import { from, map, of, mergeMap } from 'rxjs';
import { fetchPages } from 'rxscrape';
import { fakeSession, marbles, timeline, urls } from '../support.js';

const refused = new Error('refused');

/** Fetches URLs, and tells how each ended and how the circuit moved. */
function scrape(routes, targets, options = {}) {
  const fake = fakeSession(routes, options);
  const ends: string[] = [];
  from(targets)
    .pipe(fetchPages(fake.session, { onError: ({ code }) => ends.push(code) }))
    .subscribe(() => ends.push('page'));
  const states = () =>
    fake.events.flatMap((event) => (event.type === 'circuit' ? `${event.state}@${event.at}` : []));
  return { ...fake, ends, states };
}

describe.each([
  ['refuses connections', refused],
  ['answers 502', 502],
])('a host that %s for ten seconds', (_, fault) => {
  test.each([2, 500])('loses none of %i queued URLs', (count) =>
    marbles(({ cold, now }) => {
      const { ends, sent } = scrape(
        { '*': () => cold('10ms x', { x: now() < 10_000 ? fault : 'ok' }) },
        urls(count),
      );
      return () => {
        expect(ends).toEqual(Array(count).fill('page'));
        expect(sent().length).toBeLessThan(count + 10);
      };
    })(),
  );
});

test.each([refused, 503])(
  'an outage at the very start, which hits robots.txt, loses nothing either: %s',
  (fault) =>
    marbles(({ now }) => {
      const route = () => (now() < 10_000 ? fault : 'ok');
      const { ends } = scrape({ '/robots.txt': route, '*': route }, urls(200), {
        retry: { random: () => 0 },
      });
      return () => expect(ends).toEqual(Array(200).fill('page'));
    })(),
);

test(
  'sends a single probe, and the rest once it succeeds',
  marbles(({ cold }) => {
    const routes = { '/1': refused, '/2': refused, '*': cold('5ms a') };
    const { sent, states } = scrape(routes, urls(5), {
      retry: false,
      breaker: { failures: 2, resetMs: 100 },
    });
    return () => {
      expect(sent()).toEqual(['/1@0', '/2@0', '/3@100', '/4@105', '/5@105']);
      expect(states()).toEqual(['open@0', 'half-open@100', 'closed@105']);
    };
  }),
);

test.each(['ignore', 'obey'])(
  'a dead host fails its queue in bounded time and requests, with robots: %s',
  (robots) =>
    marbles(({ cold, now }) => {
      const dead = cold('10ms #');
      const { ends, transport } = scrape({ '/robots.txt': dead, '*': dead }, urls(1000), { robots });
      return () => {
        expect(ends).toEqual(Array(1000).fill('circuit-open'));
        expect(transport.requests.length).toBeLessThan(25);
        expect(now()).toBeLessThan(130_000);
      };
    })(),
);

test(
  'a dead host is probed again later, and comes back',
  marbles(({ cold, now }) => {
    const { session } = scrape({ '*': () => (now() < 1000 ? refused : 'ok') }, urls(9), {
      retry: false,
      breaker: { failures: 1, resetMs: 100 },
    });
    const at = (ms) =>
      timeline(
        cold(`${ms}ms x`).pipe(
          mergeMap(() => session.request(urls(1)[0]!)),
          map((page) => page.text()),
        ),
        now,
      );
    const logs = [at(350), at(1000)];
    return () => expect(logs).toEqual([['!circuit-open@350'], ['ok@1000']]);
  }),
);

test(
  'a few URLs that always give 500, or many that give 404, leave it closed',
  marbles(() => {
    const routes = {
      '*': ({ url }) => (/\/(?:4\d|50)$/.test(url) ? 500 : /\/1\d$/.test(url) ? 404 : 'ok'),
    };
    const { ends, states } = scrape(routes, urls(50));
    return () => expect([states(), ends.filter((end) => end === 'page').length]).toEqual([[], 29]);
  }),
);

test(
  'unsubscribing while it is open leaves no timer',
  marbles(({ expectObservable, now }) => {
    const { session } = fakeSession({ '*': refused }, { retry: false, breaker: { failures: 1 } });
    expectObservable(of(...urls(3)).pipe(fetchPages(session, { onError: () => undefined })), '5ms !').toBe(
      '',
    );
    return () => expect(now()).toBe(5);
  }),
);

test(
  'unsubscribing during a probe sends none of the requests behind it',
  marbles(({ cold, expectObservable }) => {
    const { session, sent } = fakeSession(
      { '/1': refused, '*': cold('-') },
      { retry: false, breaker: { failures: 1, resetMs: 10 } },
    );
    const pages$ = from(urls(20)).pipe(fetchPages(session, { onError: () => undefined }));
    expectObservable(pages$, '15ms !').toBe('');
    return () => expect(sent()).toEqual(['/1@0', '/2@10']);
  }),
);

test(
  'a probe that is told to stay away for hours fails the queue, URL by URL',
  marbles(() => {
    const routes = { '/1': refused, '*': { status: 429, headers: { 'retry-after': '9999' } } };
    const { ends, sent } = scrape(routes, urls(200), { retry: false, breaker: { failures: 1, resetMs: 10 } });
    return () => {
      expect(ends).toEqual(['connection', ...Array(199).fill('rate-limited')]);
      expect(sent()).toEqual(['/1@0', '/2@10']);
    };
  }),
);

test(
  'a run of broken pages does not cost the good ones behind it',
  marbles(({ cold }) => {
    const route = ({ url }) => cold('10ms x', { x: Number(url.split('/').pop()) <= 15 ? 500 : 'ok' });
    const { ends } = scrape({ '*': route }, urls(100));
    return () => expect(ends.filter((end) => end === 'page')).toHaveLength(85);
  }),
);

test(
  'a host that begins to answer 500 to everything is still held back',
  marbles(({ cold, now }) => {
    const { ends, states } = scrape(
      { '*': () => cold('10ms x', { x: now() > 50 && now() < 10_000 ? 500 : 'ok' }) },
      urls(500),
    );
    return () => expect([ends, states().length]).toEqual([Array(500).fill('page'), 3]);
  }),
);
