import { connect, constants, type ClientHttp2Stream, type Settings } from 'node:http2';
import type { Socket } from 'node:net';
import { MAX_HEADER_BYTES, unsentError, type Protocol, type ResponseHandler } from './protocol.js';

// The protocol's own 64 KiB window would cap a download at that much for each round trip.
const STREAM_WINDOW = 2 ** 20;
const CONNECTION_WINDOW = 32 * 2 ** 20;

/** The server asks for HTTP/1.1, as IIS does for Windows logins and client certificates. */
export class Http1Required extends Error {
  constructor(readonly mayBeProcessed: boolean) {
    super('the server asks for HTTP/1.1');
  }
}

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
  // Node would queue a stream past the server's limit, where its wait would look like silence.
  let maxStreams = 1;
  session.on(
    'remoteSettings',
    ({ maxConcurrentStreams = Infinity }: Settings) => (maxStreams = maxConcurrentStreams),
  );
  let lastStreamBeforeHttp1: number | undefined;
  session.on('goaway', (code: number, lastStreamId: number) => {
    if (code === constants.NGHTTP2_HTTP_1_1_REQUIRED) lastStreamBeforeHttp1 = lastStreamId;
  });
  const isOpen = (): boolean => !session.closed && !session.destroyed;

  /** The error for a stream that the server refused to answer. */
  function refusalOf({ id = Infinity, rstCode }: ClientHttp2Stream): Error | undefined {
    if (lastStreamBeforeHttp1 !== undefined) return new Http1Required(id <= lastStreamBeforeHttp1);
    if (rstCode === constants.NGHTTP2_HTTP_1_1_REQUIRED) return new Http1Required(false);
    return rstCode === constants.NGHTTP2_REFUSED_STREAM ? unsentError() : undefined;
  }

  return {
    send({ path, method, headers: { host, connection, ...headers }, body }, handler) {
      if (!isOpen()) throw unsentError();
      const framing = {
        ':path': path,
        ':method': method,
        ...(host && { ':authority': host }),
        ...(body && { 'content-length': body.length }),
      };
      const stream = session.request({ ...headers, ...framing }, { endStream: !body });
      if (body) stream.end(body);
      forwardResponse(stream, method, handler, () => refusalOf(stream));
      return {
        pause: () => stream.pause(),
        resume: () => stream.resume(),
        abort: (reason) => stream.destroy(reason),
      };
    },
    hasCapacity: (busy) => isOpen() && busy < maxStreams,
    setIdle: (idle) => (idle ? session.unref() : session.ref()),
    destroy: () => session.destroy(),
  };
}

function forwardResponse(
  stream: ClientHttp2Stream,
  method: string,
  handler: ResponseHandler,
  refusal: () => Error | undefined,
): void {
  let hasHead = false;
  let missingBytes = 0;
  let isOver = false;

  function onData(chunk: Buffer): void {
    missingBytes -= chunk.length;
    handler.onData(chunk);
  }

  function fail(error: Error): void {
    isOver = true;
    handler.onError(hasHead ? error : (refusal() ?? error));
  }

  function onClose(): void {
    if (isOver) return;
    // When the server has sent all and hung up, Node closes a paused stream that still holds the rest.
    stream.off('data', onData);
    for (let rest; (rest = stream.read() as Buffer | null);) onData(rest);
    if (!hasHead) fail(new Error('the stream was closed without an answer'));
    // Node ends a cancelled stream as if it were complete.
    else if (stream.rstCode || missingBytes > 0) fail(new Error('its body was cut short'));
    else handler.onEnd();
    isOver = true;
  }

  stream.on('error', fail).once('close', onClose);
  stream.once('response', ({ ':status': status = 0, ...headers }) => {
    const isBodiless = method === 'HEAD' || status === 204 || status === 304;
    hasHead = true;
    missingBytes = isBodiless ? 0 : Number(headers['content-length'] ?? 0);
    handler.onHead(status, headers);
    stream.on('data', onData).once('end', onClose);
  });
}
