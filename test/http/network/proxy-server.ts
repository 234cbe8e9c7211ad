import { createServer as createHttpServer, request } from 'node:http';
import { createServer } from 'node:https';
import { connect } from 'node:net';
import { listen } from '../../support/server.js';

/** A proxy that forwards, tunnels any host to loopback, and wants `ada:hunter2` if `guarded`. */
export async function serveProxy({ guarded = false, tls = undefined as object | undefined, port = 0 } = {}) {
  const seen: string[] = [];
  const admits = ({ method, url, headers }) =>
    seen.push(`${method} ${url}`) &&
    (!guarded || headers['proxy-authorization'] === `Basic ${btoa('ada:hunter2')}`);
  const proxy = tls ? createServer(tls) : createHttpServer();
  proxy.on('request', (incoming, response) => {
    if (admits(incoming))
      incoming.pipe(
        request(incoming.url, { agent: false, method: incoming.method }, (answer) =>
          answer.pipe(response.writeHead(answer.statusCode!)),
        ),
      );
    else response.writeHead(407).end();
  });
  proxy.on('connect', (incoming, socket) => {
    if (!admits(incoming)) return socket.end('HTTP/1.1 407 No\r\n\r\n');
    const upstream = connect(Number(incoming.url.split(':')[1]), '127.0.0.1', () => {
      socket.write('HTTP/1.1 200 OK\r\n\r\n');
      socket.pipe(upstream).pipe(socket);
    });
    socket.on('close', () => upstream.destroy());
    return upstream.on('error', () => socket.end(upstream.bytesRead > 0 ? '' : 'HTTP/1.1 502 No\r\n\r\n'));
  });
  return { ...(await listen(proxy, tls ? 'https' : 'http', port)), seen };
}
