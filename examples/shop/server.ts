import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { accountRoutes } from './account.js';
import { publicRoutes, type Answer } from './routes.js';

/** Starts the demo shop on loopback. It does not keep the process alive by itself. */
export async function startShop(port = 0): Promise<{ url: string; close: () => void }> {
  const routes = { ...publicRoutes(), ...accountRoutes() };
  let url = '';

  const server = createServer((request, response) => {
    const address = new URL(url + (request.url ?? '/'));
    const send = ({ status = 200, headers, body }: Answer) =>
      response.writeHead(status, { 'content-type': 'text/html; charset=utf-8', ...headers }).end(body);
    Promise.resolve(
      routes[address.pathname]?.(address, request) ?? { status: 404, body: 'No such page' },
    ).then(send, () => send({ status: 500 }));
  });
  server.on('connection', (socket) => socket.unref());
  await once(server.listen(port, '127.0.0.1').unref(), 'listening');
  url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;

  return { url, close: () => server.close().closeAllConnections() };
}
