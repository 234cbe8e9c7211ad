// Prints a page's main content as Markdown: npx tsx examples/markdown.ts
import { map } from 'rxjs';
import { createSession, parseHtml, readContent, toMarkdown } from 'rxscrape';
import { startShop } from './shop/server.js';

const shop = await startShop();

await createSession()
  .request(`${shop.url}/products/kettle`)
  .pipe(
    parseHtml(),
    map((page) => toMarkdown(readContent(page) ?? page)),
  )
  .forEach(console.log);
