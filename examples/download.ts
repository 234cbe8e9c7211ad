// Saves the photo of every product into a folder: npx tsx examples/download.ts [FOLDER]
import { createSession, download, fetchPages, parseHtml, select, sitemapUrls } from 'rxscrape';
import { startShop } from './shop/server.js';

const shop = await startShop();
const session = createSession();

await sitemapUrls(session, shop.url)
  .pipe(
    fetchPages(session),
    parseHtml(),
    select('img.photo'),
    download(session, { to: process.argv[2] ?? 'photos' }),
  )
  .forEach(({ path, bytes }) => console.log(`${path}: ${bytes} bytes`));
