// Finds the products in a sitemap, and writes their breadcrumbs to a file: npx tsx examples/breadcrumbs-to-csv.ts [FILE]
import { count, lastValueFrom } from 'rxjs';
import {
  createSession,
  csvFile,
  extract,
  fetchPages,
  pageUrl,
  parseHtml,
  readBreadcrumbs,
  sitemapUrls,
  writeTo,
} from 'rxscrape';
import { startShop } from './shop/server.js';

const file = process.argv[2] ?? 'breadcrumbs.csv';
const shop = await startShop();
const session = createSession();

const rows$ = sitemapUrls(session, shop.url).pipe(
  fetchPages(session, { ordered: true }),
  parseHtml(),
  extract({
    url: pageUrl(),
    trail: (page) =>
      readBreadcrumbs(page)
        ?.trail.map(({ text }) => text)
        .join(' > '),
  }),
  writeTo(csvFile(file, { bom: true })),
);

console.log(`Wrote ${await lastValueFrom(rows$.pipe(count()))} rows to ${file}`);
