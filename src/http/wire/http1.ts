import type { Socket } from 'node:net';
import { Client } from 'undici';
import { MAX_HEADER_BYTES, unsent, type Protocol } from './protocol.js';

/** HTTP/1.1, by an undici client that is bound to one socket. */
export function http1(socket: Socket, origin: string): Protocol {
  let used = false;
  const client = new Client(origin, {
    maxHeaderSize: MAX_HEADER_BYTES,
    headersTimeout: 0,
    bodyTimeout: 0,
    connect(_, callback) {
      const isFirst = !used;
      used = true;
      queueMicrotask(() => (isFirst && socket.writable ? callback(null, socket) : callback(unsent(), null)));
    },
  });

  return {
    async send(outgoing) {
      const incoming = await client.request(outgoing);
      // An unread body that is destroyed with nobody listening would end the process.
      incoming.body.on('error', () => undefined);
      return incoming;
    },
    hasRoom: (busy) => busy === 0 && socket.writable,
    setIdle: (idle) => (idle ? socket.unref() : socket.ref()),
    destroy: () => void client.destroy().catch(() => undefined),
  };
}
