import { map } from 'rxjs';
import { crawl, createSession, monitorPrices } from 'rxscrape';
import type { Store } from 'rxscrape/store';
import { fakeTransport } from 'rxscrape/testing';
import { z } from 'zod';

// What the files in this folder hold, and the programs that use them.
export const AT = Date.UTC(2026, 0, 1);
export const kettle = {
  url: 'https://a.example/kettle',
  name: 'Café kettle',
  price: { amount: '29.90', currency: 'EUR' },
  kinds: [
    new Date(AT),
    1n,
    NaN,
    -0,
    undefined,
    new URL('https://a.example/'),
    new Uint8Array([1]),
    new Set([1]),
    new Map([[1, 2]]),
  ],
};

export function programs(store: Store, routes: Parameters<typeof fakeTransport>[0]) {
  const transport = fakeTransport(routes);
  const session = createSession({
    transport,
    cache: store.cache(),
    userAgent: 'sample',
    robots: 'ignore',
    retry: false,
  });
  const history = store.priceHistory();
  const frontier = store.frontier('site');
  return {
    session,
    transport,
    history,
    frontier,
    products: store.collection('products', {
      schema: z.looseObject({ url: z.string(), name: z.string() }),
      key: 'url',
      search: ['name'],
    }),
    doubled: store.collection('doubled', {
      schema: z.object({ id: z.number().transform((id) => id * 2) }),
      key: 'id',
    }),
    prices$: monitorPrices(session, [{ id: 'kettle', url: kettle.url, selector: 'p', below: '30' }], {
      everyMs: 1000,
      history,
    }),
    crawl: (limits = {}) =>
      crawl(session, ['https://a.example/'], {
        frontier,
        follow: 'a',
        concurrency: 1,
        each: map((page) => page.url),
        onError: () => undefined,
        ...limits,
      }),
  };
}
