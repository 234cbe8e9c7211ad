import fc from 'fast-check';
import { defer, from, tap } from 'rxjs';
import { fetchPages } from 'rxscrape';
import { fakeSession, marbles, urls } from '../support.js';

// bench/soak.ts does the same on real sockets, at ten times the size and in real time.
test(
  'with a fifth of answers bad and an outage, every URL ends once and no limit is broken',
  marbles(({ cold, now }) => {
    const rolls = fc.sample(fc.noBias(fc.nat(24)), { seed: 1, numRuns: 2000 });
    const faults = [
      cold('5ms #'),
      cold('-'),
      cold('5ms x', { x: 500 }),
      cold('5ms x', { x: 503 }),
      cold('5ms x', { x: { status: 429, headers: { 'retry-after': '2' } } }),
    ];
    const hosts = new Map(
      ['a', 'b', 'c', 'd', 'e'].map((name) => [`${name}.example`, { busy: 0, pausedUntil: 0 }]),
    );
    const broken: string[] = [];

    const route = ({ url }) =>
      defer(() => {
        const host = hosts.get(new URL(url).host)!;
        const busy = [...hosts.values()].reduce((sum, each) => sum + each.busy, 1);
        if (++host.busy > 4 || busy > 16 || now() < host.pausedUntil) broken.push(url);
        const isDown = url.includes('//a.') && now() > 2000 && now() < 12_000;
        const answer$ = isDown ? faults[0]! : (faults[rolls.pop()!] ?? cold('5ms a'));
        let ended = false;
        const end = () => {
          if (!ended) host.busy--;
          ended = true;
        };
        return answer$.pipe(
          tap({
            next(answer) {
              end();
              if (answer.status === 429) host.pausedUntil = now() + 2000;
            },
            error: end,
            unsubscribe: end,
          }),
        );
      });

    const { session } = fakeSession({ '*': route });
    const targets = [...hosts.keys()].flatMap((host) => urls(100, `https://${host}`));
    const pages = [];
    const failures = [];
    from(targets)
      .pipe(fetchPages(session, { onError: ({ url }) => failures.push(url) }))
      .subscribe(({ url }) => pages.push(url));
    return () => {
      expect([...pages, ...failures].sort()).toEqual(targets.sort());
      expect([broken, failures.length <= 2]).toEqual([[], true]);
    };
  }),
);
