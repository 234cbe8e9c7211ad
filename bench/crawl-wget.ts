// Serves a folder, crawls it with rxscrape and with wget -r, and compares the HTML pages that they find.
// Usage: npm run bench:crawl-wget -- [FOLDER]. The default is that of Debian's python3.11-doc.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, normalize } from 'node:path';
import { lastValueFrom, map, toArray } from 'rxjs';
import { crawl, createSession, type Page } from 'rxscrape';
import { listen } from './crawl-site.js';

const root = process.argv[2] ?? '/usr/share/doc/python3.11/html';
const fileOf = (url: string): string =>
  normalize(decodeURIComponent(new URL(url, 'http://localhost').pathname));

const site = await listen((request, response) => {
  const file = fileOf(request.url ?? '/');
  const type = file.endsWith('.html')
    ? 'text/html'
    : file.endsWith('.css')
      ? 'text/css'
      : 'application/octet-stream';
  readFile(join(root, file)).then(
    (body) => response.writeHead(200, { 'content-type': type }).end(body),
    () => response.writeHead(404).end(),
  );
});
const seed = `${site.url}/index.html`;

const ours = await lastValueFrom(
  crawl(createSession(), [seed], {
    follow: 'a[href]',
    each: map(({ url }: Page) => fileOf(url).slice(1)),
    onError: (error) => console.log(`failed: ${error.message}`),
    onEvent: (event) => event.type === 'end' && console.log(event.progress),
  }).pipe(toArray()),
);

const folder = mkdtempSync(join(tmpdir(), 'rxscrape-'));
await once(spawn('wget', ['-r', '-l', 'inf', '-q', '-nH', '--no-proxy', '-P', folder, seed]), 'close');
const theirs = readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter((file) =>
  file.endsWith('.html'),
);
rmSync(folder, { recursive: true });
site.close();

const only = (these: string[], those: string[]) => these.filter((file) => !those.includes(file));
const differences = { rxscrape: only(ours, theirs), wget: only(theirs, ours) };
console.log(`rxscrape: ${ours.length} pages; wget: ${theirs.length} pages; found by only one:`, differences);
process.exitCode = ours.length === theirs.length && differences.wget.length === 0 ? 0 : 1;
