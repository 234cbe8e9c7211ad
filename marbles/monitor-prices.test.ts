import { BehaviorSubject, map, NEVER, of, takeUntil, timer } from 'rxjs';
import { memoryCache, monitorPrices, type PriceEvent } from 'rxscrape';
import { openStore } from 'rxscrape/store';
import { codes, fakeSession, marbles } from './support.js';

const DAY = 86_400_000;
const url = 'https://a.example/kettle';
const kettle = { id: 'kettle', url, selector: '.price' };

const shown = (price) => `<h1>Copper kettle</h1><p class="price">${price}</p>`;
const euros = (...amounts) => amounts.map((amount) => shown(`€${amount}`));
const declared = (offers, { name = 'Copper kettle', sku = 'K1' } = {}) =>
  `<h1>${name}</h1><script type="application/ld+json">${JSON.stringify({ '@context': 'https://schema.org', '@type': 'Product', name, sku, offers })}</script>`;
const offer = (price, availability = 'InStock', sku?) => ({
  '@type': 'Offer',
  price,
  priceCurrency: 'EUR',
  availability,
  sku,
});
const redirect = (location) => ({ status: 301, headers: { location } });

function summary(event: PriceEvent): string {
  if (event.type === 'failed') return `failed ${event.error.code}`;
  if (event.type === 'alert') return `alert ${event.rule}`;
  return `${event.type} ${event.type === 'availability' ? event.availability : event.price.amount}`;
}

/** Checks one watch daily, once for each answer, and gives its events, also as `day: summary`. */
function days(answers, watch = {}, options = {}, routes = {}, sessionOptions = {}) {
  const events: PriceEvent[] = [];
  marbles(() => {
    const { session } = fakeSession({ '/kettle': answers, ...routes }, { retry: false, ...sessionOptions });
    monitorPrices(session, [{ ...kettle, ...watch }], { everyMs: DAY, ...options })
      .pipe(takeUntil(timer(answers.length * DAY - 1)))
      .subscribe((event) => events.push(event));
  })();
  return { events, log: events.map((event) => `${event.at / DAY}: ${summary(event)}`) };
}
const alerts = (...given: Parameters<typeof days>) =>
  days(...given).log.filter((line) => line.includes('alert'));

describe('timing', () => {
  const summaries = (source) => codes(source.pipe(map((event: PriceEvent) => summary(event)[0])));

  test(
    'checks at once and on every tick, and aborts its request when unsubscribed',
    marbles(({ cold, expectObservable, expectSubscriptions }) => {
      const answers = euros(40, 40, 35, 30).map((page) => cold('--p', { p: page }));
      const { session } = fakeSession({ '/kettle': answers });
      expectObservable(summaries(monitorPrices(session, [kettle], { everyMs: 4 })), '13ms !').toBe(
        '--f-------c',
      );
      expectSubscriptions(answers[1]!.subscriptions).toBe('----^-!');
      expectSubscriptions(answers[3]!.subscriptions).toBe('12ms ^!');
    }),
  );

  test(
    'checks never overlap, each watch keeps its own time, and a slow shop delays no other',
    marbles(({ cold, expectObservable }) => {
      const { session, sent } = fakeSession({
        'https://slow.example/': cold('25ms p', { p: shown('€1') }),
        'https://dead.example/': NEVER,
        '/kettle': shown('€2'),
      });
      const others = ['slow', 'dead'].map((id) => ({ ...kettle, id, url: `https://${id}.example/` }));
      expectObservable(
        summaries(monitorPrices(session, [...others, { ...kettle, everyMs: 15 }], { everyMs: 10 })),
        '40ms !',
      ).toBe('f 24ms f');
      return () =>
        expect(sent().sort()).toEqual([
          '/kettle@0',
          '/kettle@15',
          '/kettle@30',
          'https://dead.example/@0',
          'https://slow.example/@0',
          'https://slow.example/@30',
        ]);
    }),
  );

  test(
    'follows a changing list: the unchanged keep time, the edited keep state, the removed are forgotten',
    marbles(({ cold, expectObservable }) => {
      const { session, sent } = fakeSession({ '*': shown('€40') });
      const pan = { ...kettle, id: 'pan', url: 'https://a.example/pan' };
      const lists = cold('a--b 9ms c 4ms d-a|', {
        a: [kettle],
        b: [{ ...kettle }, pan],
        c: [{ ...kettle, below: '45' }],
        d: [],
      });
      expectObservable(summaries(monitorPrices(session, lists, { everyMs: 10 })), '35ms !').toBe(
        'f--f 9ms a 6ms f',
      );
      return () =>
        expect(sent()).toEqual([
          '/kettle@0',
          '/pan@3',
          '/kettle@10',
          '/kettle@13',
          '/kettle@20',
          '/kettle@30',
        ]);
    }),
  );

  test(
    'a listener can change the list',
    marbles(() => {
      const { session, sent } = fakeSession({ '*': shown('€40') });
      const list = new BehaviorSubject([kettle, { ...kettle, id: 'pan', url: 'https://a.example/pan' }]);
      monitorPrices(session, list, { everyMs: 10 })
        .pipe(takeUntil(timer(25)))
        .subscribe(() => list.next([]));
      return () => expect(sent()).toEqual(['/kettle@0']);
    }),
  );

  test(
    'ends with its list of watches if that fails or ends empty, and with its session',
    marbles(({ cold, expectObservable }) => {
      const { session } = fakeSession({ '*': shown('€40') });
      const watch = (watches) => summaries(monitorPrices(session, watches, { everyMs: 10 }));
      expectObservable(watch(cold('a-#', { a: [kettle] }))).toBe('f-#');
      expectObservable(watch([])).toBe('|');
      expectObservable(watch([kettle])).toBe('f 9ms #', undefined, 'closed');
      timer(5).subscribe(() => void session.close());
    }),
  );

  test(
    'a bad watch in a live list stops no other',
    marbles(({ expectObservable }) => {
      const { session } = fakeSession({ '*': shown('€40') });
      const events$ = monitorPrices(session, of([{ id: 'x', url: 'nowhere' }, kettle]), { everyMs: 10 });
      expectObservable(events$.pipe(map(summary)), '5ms !').toBe('(xf)', {
        x: 'failed invalid-option',
        f: 'first 40',
      });
    }),
  );
});

describe('changes', () => {
  test('carry the previous price and the exact difference', () => {
    const [first, changed, alert] = days(euros('30.10', '29.90'), { below: '30' }).events;
    const [before, price] = ['30.10', '29.90'].map((amount) => ({ amount, currency: 'EUR', symbol: '€' }));
    expect(first).toMatchObject({
      type: 'first',
      watch: kettle,
      at: 0,
      price: before,
      name: 'Copper kettle',
    });
    expect(changed).toMatchObject({ at: DAY, price, previous: before, difference: { amount: '-0.20' } });
    expect(alert).toMatchObject({ rule: 'below', price, previous: before });
  });

  test('15.5 and 15.50 are one price', () =>
    expect(days(euros('15.5', '15.50')).log).toEqual(['0: first 15.5']));

  test('confirmations pass over a blip, and a failure neither counts nor resets them', () =>
    expect(
      days([...euros(40, 4, 40, 35), 504, ...euros(35, 35)], { below: '10' }, { confirmations: 2 }).log,
    ).toEqual(['0: first 40', '4: failed http-status', '5: changed 35']));

  test('a locale and a SKU are heeded', () => {
    expect(days([shown('$5')], { locale: 'en-CA' }).events[0]?.price?.currency).toBe('CAD');
    const sizes = (large) => declared([offer('20', 'InStock', 'S'), offer(large, 'InStock', 'L')]);
    expect(
      days([sizes('30'), sizes('25'), declared(offer('20', 'InStock', 'S'))], {
        selector: undefined,
        sku: 'L',
      }).log,
    ).toEqual(['0: first 30', '1: changed 25', '2: failed missing-field']);
  });

  test("the session's cache hides none, and still saves the download", () => {
    const headers = { 'cache-control': 'max-age=31536000, immutable', etag: '"1"' };
    const unchanged = (request) => ({ status: request.headers['if-none-match'] ? 304 : 500, headers });
    const answers = [{ body: shown('€40'), headers }, unchanged, { body: shown('€35'), headers }];
    expect(days(answers, {}, {}, {}, { cache: memoryCache() }).log).toEqual(['0: first 40', '2: changed 35']);
  });
});

describe('alerts', () => {
  test.each([
    [{ below: '30' }, [40, 30, 29, 25, 29.5, 31, 28], [2, 6]],
    [{ below: '30' }, [25, 24], [0]],
    [{ dropPercent: 10 }, ['19.90', '17.92', '17.91'], [2]],
    [{ dropPercent: 10 }, [90, 100, 96, 93, 89, 70, 71, 69, 63], [4, 8]],
    [{ newLow: true }, [40, 45, 40, 38, 36, 39, 37, 35], [3, 7]],
  ])('%j over %j fires on days %j', (rule, amounts, expected) =>
    expect(alerts(euros(...amounts), rule)).toEqual(
      expected.map((day) => `${day}: alert ${Object.keys(rule)[0]}`),
    ),
  );

  test('a failure is no recovery', () =>
    expect(alerts([shown('€20'), 504, shown('€20')], { below: '30' })).toHaveLength(1));

  test.each([undefined, '.price'])(
    'a product that sells out, losing its price, and comes back (selector: %s)',
    (selector) => {
      const there = `${declared(offer('40'))}<p class="price">€40</p>`;
      const gone = declared(offer(undefined, 'OutOfStock'));
      expect(days([there, gone, gone, there, there], { selector, backInStock: true }).log).toEqual([
        '0: first 40',
        '1: availability OutOfStock',
        '3: availability InStock',
        '3: alert backInStock',
      ]);
      expect(days([gone, there], { selector }).log).toEqual([
        '0: availability OutOfStock',
        '1: first 40',
        '1: availability InStock',
      ]);
    },
  );
});

describe('failures', () => {
  test.each([
    ['a 504', 504, 'http-status'],
    ['a blank page', '', 'missing-field'],
    ['a page with no price', '<h1>Back soon</h1>', 'missing-field'],
    ['another currency', shown('£20'), 'invalid-value'],
    ['a lost connection', new Error('reset'), 'connection'],
    ['JSON', { json: { price: 1 } }, 'wrong-content-type'],
    ['a redirect to another product', redirect('/spoon'), 'invalid-document'],
    ['a redirect to a nameless page', redirect('/offers'), 'invalid-document'],
  ])('%s is no change', (_, answer, code) => {
    const routes = {
      '/spoon': '<h1>Spoon</h1><p class="price">€2</p>',
      '/offers': '<p class="price">€2</p>',
    };
    for (const selector of ['.price', undefined])
      expect(days([shown('€40'), answer, shown('€40')], { below: '30', selector }, {}, routes).log).toEqual([
        '0: first 40',
        `1: failed ${code}`,
      ]);
  });

  test('a currency is remembered across a page that omits it', () =>
    expect(days([shown('€40'), shown('41'), shown('£20')]).log).toEqual([
      '0: first 40',
      '1: changed 41',
      '2: failed invalid-value',
    ]));

  test('a price of zero is a placeholder', () =>
    expect(days(euros(4, '0.00')).log).toEqual(['0: first 4', '1: failed invalid-value']));

  test('a product that can be free can be', () =>
    expect(days(euros(4, 0), { canBeFree: true }).log).toEqual(['0: first 4', '1: changed 0']));

  test('a product that moves or is renamed is followed, but not one put in its place', () => {
    const answers = [
      declared(offer('40')),
      declared(offer('39'), { name: 'Kettle, 2 l' }),
      declared(offer('2'), { name: 'Spoon', sku: 'S1' }),
      redirect('/new'),
      redirect('/twin'),
    ];
    const routes = { '/new': declared(offer('38')), '/twin': declared(offer('9'), { sku: 'K2' }) };
    expect(days(answers, { selector: undefined }, {}, routes).log).toEqual([
      '0: first 40',
      '1: changed 39',
      '2: failed invalid-document',
      '3: changed 38',
      '4: failed invalid-document',
    ]);
  });

  test('say when a selector has stopped matching, and what readProduct sees', () => {
    const { events } = days([declared(offer('38')), shown('€40'), declared(offer('38'))]);
    expect(events[0]).not.toHaveProperty('selectorStopped');
    expect(events[2]).toMatchObject({ selectorStopped: true, instead: { price: { amount: '38' } } });
    expect(events[2]?.error?.message).toBe(
      `the selector used to find a price, but now nothing matches ".price" in ${url}; readProduct sees 38 EUR (from json-ld)`,
    );
  });
});

describe('with a history', () => {
  test('a restart repeats nothing, and reports what changed meanwhile', () => {
    const history = openStore(':memory:').priceHistory();
    const run = (amounts, watch = {}) =>
      days(euros(...amounts), { below: '30', newLow: true, ...watch }, { history }).log;
    expect(run([40, 29])).toEqual(['0: first 40', '1: changed 29', '1: alert below', '1: alert newLow']);
    expect(run([29])).toEqual([]);
    expect(run([29.5, 35])).toEqual(['0: changed 29.5', '1: changed 35']);
    expect(run([29.9])).toEqual(['0: changed 29.9', '0: alert below']);
    expect(history.points('kettle', { since: DAY }).map(({ price }) => price?.amount)).toEqual(['29', '35']);
    expect(run([50], { url: `${url}?size=2` })).toEqual(['0: first 50']);
  });

  test('a change that could not be saved is a failure, and is found again', () => {
    const real = openStore(':memory:').priceHistory();
    let saves = 0;
    const save: typeof real.save = (...given) => {
      if (++saves === 2) throw new Error('disk full');
      real.save(...given);
    };
    expect(days(euros(40, 35, 35), {}, { history: { ...real, save } }).log).toEqual([
      '0: first 40',
      '1: failed unexpected',
      '2: changed 35',
    ]);
  });
});

test.each([
  [[kettle], {}, '"everyMs" must be'],
  [kettle, { everyMs: 1 }, '"watches" must be an array'],
  [[kettle, kettle], { everyMs: 1 }, '"watches[1].id" repeats "kettle"'],
  [[{ ...kettle, bellow: '1' }], { everyMs: 1 }, '"watches[0].bellow" is unknown'],
  [[{ ...kettle, below: '€30' }], { everyMs: 1 }, '"watches[0].below" must be a decimal string'],
  [[{ ...kettle, selector: 'p[' }], { everyMs: 1 }, 'p['],
])('refuses bad options when it is built: %#', (watches, options, words) =>
  expect(() => monitorPrices(fakeSession({}).session, watches as never, options as never)).toThrow(words),
);
