import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { decode } from '../../src/markup/decode.js';

/** The HTML files of a folder. All become UTF-8, so that no contender has to guess an encoding. */
export const savedPages = (folder: string): Buffer[] =>
  readdirSync(folder)
    .filter((file) => /\.html?$/.test(file))
    .sort()
    .map((file) => Buffer.from(decode(readFileSync(join(folder, file)), 'html').text));

/** A catalogue page of about this many kilobytes. */
export function cataloguePage(kilobytes: number): Buffer {
  let markup = '<!doctype html><html><head><title>Catalogue</title></head><body><main>\n';
  for (let item = 0; markup.length < kilobytes * 1000; item++) {
    markup += `<article class="product"><h2><a href="/item/${item}">Item ${item}</a></h2>
      <p>Sturdy &amp; light, and sent within two days.</p><span class="price">£${item}.99</span></article>\n`;
  }
  return Buffer.from(`${markup}</main></body></html>`);
}

/** Serves sets of pages on loopback. `/SET/N` is page N of a set, which starts over when it runs out. */
export async function serve(sets: Record<string, Buffer[]>): Promise<{ origin: string; close(): void }> {
  const server = createServer((request, response) => {
    const [, name = '', index] = (request.url ?? '').split('/');
    const pages = sets[name] ?? [];
    const page = pages[Number(index) % pages.length];
    response.writeHead(page ? 200 : 404, {
      'content-type': 'text/html; charset=utf-8',
      'content-length': page?.length ?? 0,
    });
    response.end(page);
  });
  // A contender that is busy parsing must not find its connections closed.
  server.keepAliveTimeout = 0;
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    origin: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    close: () => server.close(),
  };
}
