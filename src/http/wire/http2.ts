import { connect, constants, type ClientHttp2Stream } from 'node:http2';
import type { Socket } from 'node:net';
import { MAX_HEADER_BYTES, unsent, type Incoming, type Protocol } from './protocol.js';

// The protocol's own 64 KiB window would cap a download at that much for each round trip.
const STREAM_WINDOW = 2 ** 20;
const CONNECTION_WINDOW = 32 * 2 ** 20;

/**
 * HTTP/2, by Node's own client. undici 7 answers a graceful GOAWAY, which nginx sends every thousand requests,
 * by failing the request in flight, and fails an assertion if there are several.
 */
export function http2(socket: Socket, origin: string): Protocol {
  const session = connect(origin, {
    createConnection: () => socket,
    settings: { enablePush: false, initialWindowSize: STREAM_WINDOW, maxHeaderListSize: MAX_HEADER_BYTES },
    maxHeaderListPairs: 2000,
    maxSessionMemory: 64,
  });
  // Every stream reports the session's failure for itself.
  session.on('error', () => undefined);
  session.once('connect', () => session.destroyed || session.setLocalWindowSize(CONNECTION_WINDOW));
  const isOpen = (): boolean => !session.closed && !session.destroyed;

  return {
    send: ({ path, method, headers: { host, connection, ...headers }, body, signal }) =>
      new Promise((resolve, reject) => {
        if (!isOpen()) throw unsent();
        const framing = {
          ':path': path,
          ':method': method,
          ...(host && { ':authority': host }),
          ...(body && { 'content-length': body.length }),
        };
        const stream = session.request({ ...headers, ...framing }, { endStream: !body });
        if (body) stream.end(body);
        signal.once('abort', () => stream.destroy(signal.reason));
        stream.on('error', (error: Error) =>
          reject(stream.rstCode === constants.NGHTTP2_REFUSED_STREAM ? unsent() : error),
        );
        stream.once('close', () => reject(new Error('the stream was closed without an answer')));
        stream.once('response', ({ ':status': statusCode = 0, ...rest }) => {
          const isBodiless = method === 'HEAD' || statusCode === 204 || statusCode === 304;
          resolve({
            statusCode,
            headers: rest,
            body: whole(stream, isBodiless ? 0 : Number(rest['content-length'] ?? 0)),
          });
        });
      }),
    hasRoom: isOpen,
    setIdle: (idle) => (idle ? session.unref() : session.ref()),
    destroy: () => session.destroy(),
  };
}

// Node ends a cancelled stream as if it were complete.
async function* whole(stream: ClientHttp2Stream, promised: number): Incoming['body'] {
  let received = 0;
  for await (const chunk of stream as Incoming['body']) {
    received += chunk.length;
    yield chunk;
  }
  if (stream.rstCode || received < promised) throw new Error('its body was cut short');
}
