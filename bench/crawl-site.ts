// The generated site of the crawl benchmarks.
import { once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';

export async function listen(answer: RequestListener): Promise<{ url: string; close: () => void }> {
  const server = createServer(answer).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return { url, close: () => server.close().closeAllConnections() };
}

export const pathOf = (page: number): string => `/catalogue/items/${page}.html`;

/** Pages of about 6 KB, each with 20 links: ten to new pages, so that the queue grows long, and ten anywhere. */
export function startSite(size: number): ReturnType<typeof listen> {
  const prose = '<p>Copper kettles and <b>cast-iron</b> pots, made to last and priced to go.</p>'.repeat(60);
  return listen((request, response) => {
    const page = Number(/\d+/.exec(request.url ?? '')?.[0] ?? NaN);
    const steps = Array.from({ length: 10 }, (_, index) => index + 1);
    const pages = steps.flatMap((step) => [(page * 10 + step) % size, (page * 7919 + step * 104_729) % size]);
    const links = pages.map((each) => `<li><a href="${pathOf(each)}">Item ${each}</a>`).join('');
    response
      .writeHead(page < size ? 200 : 404, { 'content-type': 'text/html; charset=utf-8' })
      .end(`<!doctype html><title>Item ${page}</title><ul>${links}</ul>${prose}`);
  });
}
