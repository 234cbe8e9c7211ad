import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Watch } from 'rxscrape';
import { startShop } from '../shop/server.js';

/** The demo shop, some watches on it, and a webhook receiver that fails every fourth call, to show the retries. */
export async function startDemo(port: number): Promise<{ watches: Watch[]; webhook: string }> {
  const shop = await startShop(port);
  const watch = (id: string, rules: Partial<Watch>): Watch => ({
    id,
    url: `${shop.url}/products/${id}`,
    ...rules,
  });

  let calls = 0;
  const receiver = createServer((_, response) => response.writeHead(++calls % 4 === 1 ? 500 : 204).end());
  receiver.on('connection', (socket) => socket.unref());
  await once(receiver.listen(0, '127.0.0.1').unref(), 'listening');

  return {
    webhook: `http://127.0.0.1:${(receiver.address() as AddressInfo).port}/alerts`,
    watches: [
      watch('kettle', { below: '30.00' }),
      watch('grinder', { dropPercent: 10 }),
      watch('espresso', { newLow: true }),
      watch('teapot', { backInStock: true }),
      watch('scale', { selector: '.price' }),
      watch('cups', {}),
    ],
  };
}
