import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Observable } from 'rxjs';

const file = (name: string, type: string) => ({
  type: `${type}; charset=utf-8`,
  body: readFileSync(new URL(`page/${name}`, import.meta.url)),
});

const FILES = new Map([
  ['/', file('index.html', 'text/html')],
  ['/style.css', file('style.css', 'text/css')],
  ['/page.js', file('page.js', 'text/javascript')],
  ['/chart.js', file('chart.js', 'text/javascript')],
]);

const SAFE = { 'content-security-policy': "default-src 'self'; img-src data:", 'cache-control': 'no-store' };
const MAX_UNREAD_BYTES = 16 * 2 ** 20;

/** Serves the page on loopback, and each view as a server-sent event. */
export async function servePage(port: number, views$: Observable<unknown>) {
  function stream(response: ServerResponse): void {
    response.writeHead(200, { ...SAFE, 'content-type': 'text/event-stream' }).write('retry: 1000\n\n');
    const subscription = views$.subscribe({
      // A browser that has stopped reading is dropped. It reconnects by itself, and every view is whole.
      next: (view) =>
        response.writableLength > MAX_UNREAD_BYTES
          ? response.destroy()
          : response.write(`data: ${JSON.stringify(view)}\n\n`),
      error: () => response.destroy(),
    });
    response.on('close', () => subscription.unsubscribe());
  }

  const server = createServer(({ url = '', headers: { host = '' } }, response) => {
    const found = FILES.get(url.replace(/\?.*/, ''));
    // Any other name may be a web site that has pointed its own at this machine.
    if (!/^(?:127\.0\.0\.1|localhost)(?::\d+)?$/.test(host)) response.writeHead(403).end();
    else if (url === '/events') stream(response);
    else if (found) response.writeHead(200, { ...SAFE, 'content-type': found.type }).end(found.body);
    else response.writeHead(404).end();
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');

  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    close: () => server.close().closeAllConnections(),
  };
}
