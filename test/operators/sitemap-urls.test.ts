import { gzipSync } from 'node:zlib';
import { sitemapUrls } from 'rxscrape';
import { serve } from '../support/server.js';
import { all, errorLike, failure, open } from '../support/session.js';

test('reads gzipped sitemaps from a server, whatever it says of them', async () => {
  const xml = (path) => `<urlset><url><loc>${path}</loc><lastmod>2025-03-04</lastmod></url></urlset>`;
  const site = await serve({
    '/robots.txt': 'Sitemap: /plain.xml.gz\nSitemap: /once.xml\nSitemap: /twice.xml.gz',
    '/plain.xml.gz': { body: xml('/a'), headers: { 'content-type': 'application/gzip' } },
    '/once.xml': { body: gzipSync(xml('/b')) },
    '/twice.xml.gz': { body: gzipSync(gzipSync(xml('/c'))), headers: { 'content-encoding': 'gzip' } },
  });
  expect(await all(sitemapUrls(open().session, site.url))).toEqual(
    ['/a', '/b', '/c'].map((path) => ({ url: site.url + path, lastmod: new Date('2025-03-04') })),
  );
});

test('says so when a site has no sitemap', async () => {
  const site = await serve({});
  expect(await failure(sitemapUrls(open().session, site.url))).toEqual(
    errorLike('http-status', 'names no sitemap in robots.txt'),
  );
});
