import { map } from 'rxjs';
import { date, extract, parseHtml, price, text, type Frontier } from 'rxscrape';
import { z } from 'zod';
import { serve } from '../support/server.js';
import { all, errorLike } from '../support/session.js';
import { links, pathOf, start } from './frontier-contract.js';

export const card = (id) =>
  `<article><a href="/p/${id}"><h2>Tea ${id}</h2></a><b>€${id}.50</b><time>2026-01-02</time></article>`;

export const shopRoutes = {
  list: {
    follow: [
      'a[rel=next]',
      {
        links: 'article',
        route: 'product',
        data: { name: text('h2'), price: price('b'), since: date('time') },
      },
    ],
  },
  product: {
    each: (page$, { data }) =>
      page$.pipe(
        parseHtml(),
        extract({ sku: text('h1') }),
        map((found: object) => ({ ...data, ...found })),
      ),
  },
};

export const product = (id) => ({
  name: `Tea ${id}`,
  price: { amount: `${id}.50`, currency: 'EUR', symbol: '€' },
  since: new Date('2026-01-02'),
  sku: `/p/${id}`,
});

/** What routes do on any frontier. */
export function routesContract(make: () => Frontier | undefined) {
  const run = (seeds, routes, options = {}, sessionOptions = {}) =>
    start(seeds, { frontier: make(), routes, ...options }, sessionOptions);
  const echo = {
    each: (page$, { data }) => page$.pipe(map((page: { url: string }) => [pathOf(page), data])),
  };

  test('carries data from a card to its page, with its types', async () => {
    const site = await serve({
      '/': `${card(1)}${card(2)}<a rel=next href=/2></a>`,
      '/2': card(3),
      '*': ({ url }) => `<h1>${url}`,
    });
    const found = await all(run({ url: site.url, route: 'list' }, shopRoutes).paths$);
    expect(found).toEqual(expect.arrayContaining([1, 2, 3].map(product)));
    expect(found).toHaveLength(3);
  });

  test("orders a host's queue by priority, and equal ones as they came", async () => {
    const site = await serve({ '*': '' });
    const priorities = [0, -1, 5, 0.5, 5, 0, -3, -1];
    const follow = () => priorities.map((priority, index) => ({ url: `/${index}`, route: 'leaf', priority }));
    const options = [{ concurrency: 1 }, { perHost: { concurrency: 1 } }];
    await all(run({ url: site.url, route: 'home' }, { home: { follow }, leaf: {} }, ...options).paths$);
    expect(site.requests.map(pathOf).join('')).toBe('//2/4/3/0/5/1/7/6');
  });

  test('gives a URL the route and data of the first link to it', async () => {
    const site = await serve({ '*': '' });
    const follow = () =>
      [1, 2].map((n) => ({ url: '/a', route: n === 1 ? 'leaf' : 'home', data: { n, odd: '\0\ud800' } }));
    const found = await all(run({ url: site.url, route: 'home' }, { home: { follow }, leaf: echo }).paths$);
    expect(found).toEqual([['/a', { n: 1, odd: '\0\ud800' }]]);
  });

  test('reports a link with a bad route or bad data, and follows the others', async () => {
    const site = await serve({ '/': links('/x', '/y').replace('link', '<h2>X</h2>'), '*': '' });
    const bad = [
      { route: 'lief' },
      { data: { text: 'x'.repeat(2 ** 18) } },
      { data: { call: () => 0 } },
      { priority: NaN },
      { data: { n: 'one' }, route: 'typed' },
    ];
    const routes = {
      home: { follow: { links: 'a', route: 'middle', data: { name: text('h2') } } },
      middle: {
        follow: (_, { data }) =>
          [...bad, { data }].map((each, index) => ({ url: `/${index}`, route: 'leaf', ...each })),
      },
      typed: { ...echo, data: z.object({ n: z.number() }) },
      leaf: echo,
    };
    const { paths$, errors, events } = run({ url: site.url, route: 'home' }, routes);
    expect(await all(paths$)).toEqual([['/5', { name: 'X' }]]);
    expect(errors).toHaveLength(6);
    expect(errors).toEqual(
      expect.arrayContaining([
        errorLike('missing-field', '/y was not queued, because of its data: field "name"'),
        errorLike('invalid-option', 'unknown route "lief"'),
        errorLike('too-large', 'the limit is 262144'),
        errorLike('invalid-value', 'field "call"'),
        errorLike('invalid-option', '"priority"'),
        errorLike('validation', 'field "n"'),
      ]),
    );
    // The two pages that lost a link, and the one with the wrong data.
    expect(events.at(-1)?.progress).toMatchObject({ done: 1, failed: 3 });
  });

  test('keeps to the shortest path under maxDepth, whatever the priorities', async () => {
    const site = await serve({ '*': '' });
    const onward = {
      '/': ['/fast', '/slow'],
      '/fast': ['/detour'],
      '/detour': ['/x'],
      '/slow': ['/x'],
      '/x': ['/y'],
    };
    const follow = (page) =>
      (onward[pathOf(page)] ?? []).map((url) => ({ url, priority: url === '/slow' ? -1e12 : 1e12 }));
    await all(
      run(site.url, { only: { follow } }, { maxDepth: 3, concurrency: 1 }, { perHost: { concurrency: 1 } })
        .paths$,
    );
    expect(site.requests.map(pathOf).join('')).toBe('//fast/slow/detour/x/y');
  });

  test("applies a route's schema once to the data of a frame", async () => {
    const site = await serve({ '/': '<frameset><frame src=/inner>', '*': '' });
    const only = { ...echo, follow: 'a', data: z.object({ n: z.number().transform((n) => n * 100) }) };
    expect(await all(run({ url: site.url, data: { n: 1 } }, { only }).paths$)).toEqual([
      ['/', { n: 100 }],
      ['/inner', { n: 100 }],
    ]);
  });
}
