import { map, of } from 'rxjs';
import {
  crawl,
  createSession,
  date,
  extract,
  parseHtml,
  price,
  text,
  type HtmlDocument,
  type Money,
  type Route,
} from 'rxscrape';
import { z } from 'zod';
import { emits } from './expect.js';

const session = createSession();
const url = 'https://a.example/';

// A route's data comes from the rules that lead to it.
emits<{ sku: string; name: string; price: Money; since: Date }>()(
  crawl(
    session,
    { url, route: 'list' },
    {
      routes: {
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
              extract({ sku: text('.sku') }),
              map((found) => ({ ...data, ...found })),
            ),
        },
      },
    },
  ),
  true,
);

// Or from a schema, or from the seeds. The output is the union of the routes' outputs.
declare const category: string;
emits<number | string | HtmlDocument>()(
  crawl(session, of({ url, route: 'list' as const, data: { category } }), {
    routes: {
      list: {
        follow: (_, { data }) => ({ url: data.category, route: 'counted', data: { count: 1 } }),
        each: (_, { data }) => [data.category],
      },
      counted: { data: z.object({ count: z.number() }), each: (_, { data }) => [data.count] },
      plain: { each: parseHtml() },
    },
  }),
  true,
);

// A link that carries nothing makes the data optional.
emits<string | undefined>()(
  crawl(
    session,
    { url, route: 'list' },
    {
      routes: {
        list: { follow: { links: 'article', route: 'item', data: { name: text('h2') } } },
        item: { follow: 'a', each: (_, { data }) => [data.name] },
      },
    },
  ),
  true,
);

declare const routes: Record<string, Route<number>>;
emits<number>()(crawl(session, url, { routes }), true);

crawl(session, url, {
  routes: {
    list: { follow: { links: 'a', route: 'item', data: { name: text('h2') } } },
    // @ts-expect-error no rule gives a title
    item: { each: (_, { data }) => [data.title] },
  },
});

// @ts-expect-error each belongs in a route
crawl(session, url, { routes, each: parseHtml() });
