import {
  concatMap,
  defer,
  EMPTY,
  filter,
  map,
  NEVER,
  of,
  pipe,
  takeUntil,
  tap,
  throwError,
  timer,
} from 'rxjs';
import { monitorPrices, ScrapeError, type PriceEvent } from 'rxscrape';
import { openStore } from 'rxscrape/store';
import { codes, fakeSession, marbles, timeline } from './support.js';

const kettle = { id: 'kettle', url: 'https://a.example/kettle', selector: 'p', below: '30' };
const pan = { ...kettle, id: 'pan', url: 'https://a.example/pan' };
const euros = (...amounts) => amounts.map((amount) => (amount ? `<h1>Kettle</h1><p>€${amount}</p>` : 404));
const shop = (...amounts) => fakeSession({ '/kettle': euros(...amounts), '/pan': euros(40) }).session;

const quiet = { onError: () => undefined };
const retry = { baseMs: 2, maxMs: 8, random: () => 1 };
const down = () => throwError(() => new Error('down'));
const initial = ({ type }) => (type === 'failed' ? 'x' : type[0]);
const accept = concatMap((event: PriceEvent) => of(initial(event)));

/** A history as a user may write one, with nothing but `load` and `save`. */
function ownHistory() {
  const states = new Map<string, string>();
  return { states, load: (id) => states.get(id), save: (id, state) => void states.set(id, state) };
}

/** Runs a monitor for so many frames, and then ends it as a crash would. It gives the events that were offered. */
function run(frames, session, watches, options, answer: (event) => ReturnType<typeof defer> = () => EMPTY) {
  const offered: (PriceEvent & { id: string })[] = [];
  marbles(() => {
    const each = concatMap((event: (typeof offered)[number]) => (offered.push(event), answer(event)));
    monitorPrices(session(), watches, { everyMs: 10, retry, ...quiet, ...options, each })
      .pipe(takeUntil(timer(frames)))
      .subscribe();
  })();
  return offered;
}

describe('each', () => {
  test(
    'gets one event of a watch at a time, while the checks keep their time',
    marbles(({ cold, expectObservable }) => {
      const { session, sent } = fakeSession({ '/kettle': euros(40, 29) });
      const each = concatMap((event: PriceEvent) => cold('-----(v|)', { v: initial(event) }));
      expectObservable(monitorPrices(session, [kettle], { everyMs: 4, each }), '17ms !').toBe(
        '-----f----c----a',
      );
      return () => expect(sent()).toEqual([0, 4, 8, 12, 16].map((at) => `/kettle@${at}`));
    }),
  );

  test(
    'is offered a failed event again, with backoff and the same id, and later events wait for it',
    marbles(({ cold, expectObservable, expectSubscriptions }) => {
      const failing = cold('-#', {}, new Error('down'));
      const ids: string[] = [];
      const errors: string[] = [];
      const events$ = monitorPrices(shop(29), [kettle], {
        everyMs: 100,
        retry,
        onError: ({ message }) => errors.push(message),
        each: concatMap((event) =>
          ids.push(event.id) <= 4 ? failing : cold('-(v|)', { v: initial(event) }),
        ),
      });
      expectObservable(events$, '50ms !').toBe('27ms fa');
      expectSubscriptions(failing.subscriptions).toBe(['^!', '3ms ^!', '8ms ^!', '17ms ^!']);
      return () => {
        expect(ids.map((id) => ids.indexOf(id))).toEqual([0, 0, 0, 0, 0, 5]);
        expect(errors).toEqual(Array(4).fill('the first event of "kettle" was not delivered: down'));
      };
    }),
  );

  test(
    'that fails for one watch delays no other',
    marbles(({ expectObservable }) => {
      const each = concatMap(({ watch }: PriceEvent) => (watch === kettle ? down() : of('p')));
      expectObservable(monitorPrices(shop(40), [kettle, pan], { everyMs: 9, each, ...quiet }), '30ms !').toBe(
        'p',
      );
    }),
  );

  test(
    'waits as long as a receiver asks, even past maxMs',
    marbles(({ expectObservable }) => {
      const busy = new ScrapeError('rate-limited', 'busy', { retryAfterMs: 20 });
      let calls = 0;
      const each = () => (calls++ ? of('v') : throwError(() => busy));
      expectObservable(
        monitorPrices(shop(40), [kettle], { everyMs: 5, retry, each, ...quiet }),
        '40ms !',
      ).toBe('22ms v');
    }),
  );

  test(
    'whose retries run out is tried again at the next check',
    marbles(({ expectObservable }) => {
      let calls = 0;
      const each = () => (++calls > 2 ? of('v') : down());
      const options = { everyMs: 10, retry: { ...retry, retries: 1 }, each, ...quiet };
      expectObservable(monitorPrices(shop(40), [kettle], options), '15ms !').toBe('10ms v');
    }),
  );

  test(
    'is unsubscribed with the monitor',
    marbles(({ cold, expectObservable, expectSubscriptions }) => {
      const slow = cold('9ms |');
      expectObservable(monitorPrices(shop(29), [kettle], { everyMs: 4, each: () => slow }), '---!').toBe('');
      expectSubscriptions(slow.subscriptions).toBe('^--!');
    }),
  );

  test(
    'finishes the events of a watch that is removed, and hears of one that is invalid',
    marbles(({ cold, expectObservable }) => {
      const lists = cold('a-b-|', { a: [kettle], b: [null as never] });
      const each = concatMap((event: PriceEvent) => cold('-----(v|)', { v: initial(event) }));
      expectObservable(monitorPrices(shop(29), lists, { everyMs: 4, each })).toBe('-----f-x--(a|)');
    }),
  );
});

describe.each([
  ['a store', () => openStore(':memory:').priceHistory()],
  ["a user's own history", ownHistory],
])('after a restart with %s', (_, open) => {
  test('what was not completed is offered again, in order and unchanged, and then never', () => {
    const history = open();
    const [first, changed] = run(
      35,
      () => shop(40, 29, 0, 0),
      [kettle],
      { history },
      ({ type }) => (type === 'first' ? EMPTY : NEVER),
    );
    const again = run(5, () => shop(29), [kettle], { history });
    expect([first?.type, ...again.map(({ type }) => type)]).toEqual(['first', 'changed', 'alert', 'failed']);
    expect(again[0]).toEqual(changed);
    expect(again[1]?.watch).toBe(kettle);
    expect(again[2]?.error).toBeInstanceOf(ScrapeError);
    expect(again[2]?.error).toMatchObject({ code: 'http-status', status: 404, url: kettle.url });
    expect(run(5, () => shop(29), [kettle], { history })).toEqual([]);
  });

  test('events wait through a run without each, and keep the watch that they were about', () => {
    const history = open();
    run(5, () => shop(29), [kettle], { history }, down);
    marbles(() => void monitorPrices(shop(28), [kettle], { once: true, history }).subscribe())();
    const again = run(5, () => shop(), [{ ...pan, id: 'kettle', below: '9' }], { history });
    expect(again.map(({ type, watch }) => [type, watch.url, watch.below])).toEqual([
      ['first', kettle.url, '30'],
      ['alert', kettle.url, '30'],
      ['first', pan.url, '9'],
    ]);
  });

  test('a paused watch is not checked, but its events are delivered', () => {
    const history = open();
    run(5, () => shop(29), [kettle], { history }, down);
    expect(run(25, () => shop(10), [{ ...kettle, paused: true }], { history }).map(initial)).toEqual([
      'f',
      'a',
    ]);
  });
});

describe('the outbox', () => {
  test('is saved with the state, or not at all', () => {
    const history = ownHistory();
    let isFull = false;
    const save = (id, state) => {
      if (isFull) throw new ScrapeError('storage', 'disk full');
      history.save(id, state);
    };
    run(5, () => shop(40), [kettle], { history });
    isFull = true;
    expect(run(5, () => shop(29), [kettle], { history: { ...history, save } })).toMatchObject([
      { error: { code: 'storage' } },
    ]);
    expect(run(5, () => shop(29), [kettle], { history }).map(initial)).toEqual(['c', 'a']);
  });

  test("holds no secret from a watch's URL", () => {
    const history = ownHistory();
    const url = 'https://me:hunter2@a.example/kettle?token=hunter2';
    run(15, () => fakeSession({ '*': euros(29, 0) }).session, [{ ...kettle, url }], { history }, down);
    expect(history.load('kettle')).toMatch(/"alert".*"failed"/);
    expect(history.load('kettle')).not.toContain('hunter2');
  });

  test('keeps the events that another process has added', () => {
    const history = ownHistory();
    marbles(({ cold }) => {
      const watch = (session, each) => monitorPrices(session, [kettle], { once: true, history, each });
      watch(shop(40), (event$) =>
        event$.pipe(concatMap(({ type }) => (type === 'first' ? cold('-|') : NEVER))),
      ).subscribe();
      watch(shop(29), () => NEVER).subscribe();
    })();
    expect(run(5, () => shop(29), [kettle], { history }).map(initial)).toEqual(['c', 'a']);
  });

  test('holds 1,000 events of a watch, drops alerts last, and reports what it drops', () => {
    const history = ownHistory();
    const saved = () => JSON.parse(history.load('kettle')!);
    run(5, () => shop(29), [kettle], { history }, down);
    const [first, alert] = saved().outbox;
    const alerts = Array.from({ length: 997 }, (_, index) => ({ ...alert, id: String(index) }));
    history.save('kettle', JSON.stringify({ ...saved(), outbox: [first, ...alerts] }));

    const errors: string[] = [];
    const onError = ({ message }) => errors.push(message);
    run(
      65,
      () => shop(40, 0, 41, 29, 40, 29, 40),
      [kettle],
      { history, onError },
      () => NEVER,
    );
    expect(saved().outbox.map(initial).join('')).toBe(`f${'a'.repeat(999)}`);
    expect(errors.map((message) => /is full, so its (\w+) event/.exec(message)?.[1])).toEqual([
      'failed',
      ...Array(6).fill('changed'),
    ]);
  });
});

describe('once', () => {
  test(
    'checks each watch once, and completes',
    marbles(({ cold, expectObservable }) => {
      const { session } = fakeSession({
        '/kettle': cold('----p', { p: euros(29)[0] }),
        '/pan': cold('--p', { p: 404 }),
      });
      expectObservable(monitorPrices(session, [kettle, pan], { once: true }).pipe(map(initial))).toBe(
        '--x-(fa|)',
      );
      expectObservable(monitorPrices(session, [], { once: true })).toBe('|');
    }),
  );

  test(
    'aborts its requests when unsubscribed',
    marbles(({ cold, expectObservable, expectSubscriptions }) => {
      const answer = cold('----p', { p: euros(29)[0] });
      expectObservable(
        monitorPrices(fakeSession({ '*': answer }).session, [kettle], { once: true }),
        '--!',
      ).toBe('');
      expectSubscriptions(answer.subscriptions).toBe('^-!');
    }),
  );

  test(
    'fails after three retries, once the other watches are done, and the next run delivers',
    marbles(({ cold, expectObservable, now }) => {
      const history = ownHistory();
      const each = concatMap(({ watch }: PriceEvent) => (watch === pan ? cold('---(p|)') : down()));
      let message = '';
      const first$ = monitorPrices(shop(29), [kettle, pan], { once: true, history, retry, each, ...quiet });
      expectObservable(codes(first$.pipe(tap({ error: (error) => (message = error.message) })))).toBe(
        '---p 10ms #',
        undefined,
        'unexpected',
      );
      const second$ = monitorPrices(shop(29), [kettle, pan], {
        once: true,
        history,
        each: pipe(
          filter(({ type }) => type === 'alert'),
          accept,
        ),
      });
      const log = timeline(timer(20).pipe(concatMap(() => second$)), now);
      return () => {
        expect(message).toBe('2 events were not delivered, and will be retried by the next run: down');
        expect(log).toEqual(['a@20', '|@20']);
      };
    }),
  );
});

test(
  'onCheck hears of every check, with or without events',
  marbles(() => {
    const checks: unknown[] = [];
    monitorPrices(shop(40, 0, 40), [kettle], {
      everyMs: 2,
      onCheck: ({ at, name, events }) => checks.push([at, name, ...events.map(initial)]),
      each: () => NEVER,
    })
      .pipe(takeUntil(timer(5)))
      .subscribe();
    return () =>
      expect(checks).toEqual([
        [0, 'Kettle', 'f'],
        [2, undefined, 'x'],
        [4, 'Kettle'],
      ]);
  }),
);
