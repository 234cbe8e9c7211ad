// The CPU time of one warm pass of a parser over pages in memory. Run as `node parse-only.js BASE_URL PAGES PARSER`.
import { createRequire } from 'node:module';
import process from 'node:process';
import { readHtml } from '../../dist/index.js';
import { forEachPage } from './fetch.js';

// The parse5 that rxscrape uses, and not the older one that cheerio brings.
const { parse } = createRequire(import.meta.resolve('../../package.json'))('parse5');
const parser = {
  fast: (page) => readHtml(page),
  slow: (page) => readHtml(page, { fastLane: false }),
  stock: (page) => parse(page),
}[process.argv[4]];

const pages = [];
await forEachPage((bytes) => pages.push(bytes.toString()));

const passes = Array.from({ length: 6 }, () => {
  const start = process.cpuUsage();
  for (const page of pages) parser(page);
  const { user, system } = process.cpuUsage(start);
  return (user + system) / 1e6;
});
process.stdout.write(JSON.stringify({ cpuSeconds: Math.min(...passes) }));
