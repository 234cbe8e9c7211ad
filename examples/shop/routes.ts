import type { IncomingMessage } from 'node:http';
import { products, type Product } from './products.js';
import {
  appPage,
  cataloguePage,
  feed,
  layout,
  photo,
  productPage,
  redesignedPage,
  sitemap,
} from './views.js';

export interface Answer {
  status?: number;
  headers?: Record<string, string>;
  body?: string;
}

export type Routes = Record<string, (url: URL, request: IncomingMessage) => Answer | Promise<Answer>>;

const PAGE_SIZE = 3;

const typed = (type: string, body: string): Answer => ({ headers: { 'content-type': type }, body });

/** The public pages of one shop, with its own moving prices and flakiness. */
export function publicRoutes(): Routes {
  const visits = new Map<string, number>();
  const visit = (key: string): number => visits.set(key, (visits.get(key) ?? 0) + 1).get(key) ?? 0;
  const stepOf = ({ id, prices }: Product): number => (visits.get(id) ?? 0) % prices.length;
  const priceOf = (product: Product): number => product.prices[stepOf(product)] ?? 0;

  function catalogue(url: URL, view: typeof cataloguePage): Answer {
    const page = Number(url.searchParams.get('page') ?? 1);
    // The second page is flaky: every other request for it fails.
    if (page === 2 && visit('page 2') % 2 === 1) return { status: 503, body: 'Back in a moment' };
    const end = page * PAGE_SIZE;
    return {
      body: view(products.slice(end - PAGE_SIZE, end), priceOf, end < products.length ? page + 1 : undefined),
    };
  }

  function product(shown: Product): Answer {
    const step = stepOf(shown);
    const body = shown.closedAt?.includes(step)
      ? layout('Back soon', '<p>We are restocking the shelves.</p>')
      : productPage(shown, priceOf(shown), !shown.soldOutAt?.includes(step));
    visit(shown.id);
    return { body };
  }

  function api(url: URL): Answer {
    const start = products.findIndex(({ id }) => id === url.searchParams.get('after')) + 1;
    const items = products
      .slice(start, start + PAGE_SIZE)
      .map((each) => ({ id: each.id, name: each.name, cents: priceOf(each) }));
    const next = start + PAGE_SIZE < products.length ? items.at(-1)?.id : null;
    return typed('application/json', JSON.stringify({ items, meta: { next } }));
  }

  return {
    '/': () => ({ status: 302, headers: { location: '/catalogue' } }),
    '/catalogue': (url) => catalogue(url, cataloguePage),
    '/redesigned': (url) => catalogue(url, redesignedPage),
    ...Object.fromEntries(products.map((each) => [`/products/${each.id}`, () => product(each)])),
    ...Object.fromEntries(
      products.map((each) => [`/photos/${each.id}`, () => typed('image/svg+xml', photo(each))]),
    ),
    '/app': () => ({ body: appPage }),
    '/api/products': api,
    '/feed.xml': ({ origin }) => typed('application/rss+xml', feed(products, origin)),
    '/sitemap.xml': ({ origin }) => typed('application/xml', sitemap(products, origin)),
    '/robots.txt': ({ origin }) =>
      typed('text/plain', `User-agent: *\nDisallow: /basket\nSitemap: ${origin}/sitemap.xml\n`),
  };
}
