import { map, of } from 'rxjs';
import * as rx from 'rxscrape';
import { memoryInUse } from './support/memory.js';
import { all, open } from './support/session.js';

const PAGES = 20;
const PAGE_BYTES = 500_000;

/** A page with something for every reader, each value long enough to be a slice and with nothing to clean up. */
function pageFor(index) {
  const words = `unbroken-text-of-page-${index}`;
  const url = `https://a.example/${words}`;
  const product = { '@type': 'Product', name: words, offers: { price: '1.00', priceCurrency: 'EUR', url } };
  return Buffer.from(`<html lang=en-GB-oxendict><title>${words}</title><link rel=canonical href=${url}>
    <meta name=description content=${words}><meta property=og:title content=${words}>
    <meta name=twitter:title content=${words}>
    <script type=application/ld+json>${JSON.stringify(product)}</script>
    <script>window.state = {"name":"${words}"};</script>
    <nav class=breadcrumb><a href=/>Home</a><a href=${url}>${words}</a></nav>
    <article><h1>${words}</h1><p>${`${words}, and more of it. `.repeat(20)}</p><img src=${url} alt=${words}></article>
    <div itemscope itemtype=${url}><meta itemprop=${words} content=${words}></div>
    <div vocab=${url} typeof=${words}><meta property=${words} content=${words}></div>
    <table><tr><th>${words}<tr><td>${words}</table><!--${'x'.repeat(PAGE_BYTES)}-->`);
}

// Every piece of a string is a slice of it, whereas the first pieces of bytes are decoded one by one.
const documentFor = (index) => rx.readHtml(pageFor(index).toString(), { url: 'https://a.example/' });

/** How many pages' worth of memory stays in use while what `read` gives for each is kept. */
function pagesHeld(read, inputFor: (index) => unknown = documentFor) {
  const readPage = (index) => read(inputFor(index));
  // A first use builds tables, which are no leak.
  readPage(PAGES);
  const before = memoryInUse();
  const kept = Array.from({ length: PAGES }, (_, index) => readPage(index));
  const held = (memoryInUse() - before) / PAGE_BYTES;
  expect(JSON.stringify(kept[0])).toContain('unbroken-text-of-page-0');
  return held;
}

test.each([
  'readArticle',
  'readBreadcrumbs',
  'readContent',
  'readEmbeddedJson',
  'readImages',
  'readJsonLd',
  'readLinks',
  'readMetadata',
  'readMicrodata',
  'readOpenGraph',
  'readProduct',
  'readRdfa',
  'readTable',
  'readTwitterCard',
])('what %s gives does not keep its page', (name) => {
  expect(pagesHeld(rx[name])).toBeLessThan(PAGES / 4);
});

test.each([
  [
    'readFeed',
    '<rss><channel><item><title>$</title><guid>$</guid><link>https://a.example/$</link></item></channel></rss>',
  ],
  ['readSitemap', '<urlset><url><loc>https://a.example/$</loc></url></urlset>'],
])('what %s gives does not keep its file', (name, markup) => {
  const fileFor = (index) =>
    Buffer.from(
      `${markup.replaceAll('$', `unbroken-text-of-page-${index}`)}<!--${'x'.repeat(PAGE_BYTES)}-->`,
    );
  expect(pagesHeld(rx[name], fileFor)).toBeLessThan(PAGES / 4);
});

test('a raw attribute does, which shows that the measure works', () => {
  expect(pagesHeld((document) => document.selectOne('img').attribs.src)).toBeGreaterThan(PAGES * 0.75);
});

test('links that wait in the frontier do not keep the pages that named them', async () => {
  const transport = ({ url }) =>
    of({ status: 200, headers: {}, body: pageFor(new URL(url).search.slice(1)) });
  const { session } = open({ transport, robots: 'ignore' });
  const seeds = Array.from({ length: PAGES }, (_, index) => `https://a.example/?${index}`);
  const before = memoryInUse();
  let last;
  const onEvent = ({ type, progress }) => {
    if (type === 'end') last = { queued: progress.queued, held: (memoryInUse() - before) / PAGE_BYTES };
  };
  await all(rx.crawl(session, seeds, { follow: 'link', maxPages: PAGES, each: map(() => 1), onEvent }));
  expect(last.queued).toBe(PAGES);
  expect(last.held).toBeLessThan(PAGES / 4);
});
