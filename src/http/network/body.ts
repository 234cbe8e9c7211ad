import { Readable } from 'node:stream';
import { tooLarge } from '../request-errors.js';
import type { TransportRequest } from '../transport.js';
import type { IdleTimer } from './idle-timer.js';
import type { ResponseControl, ResponseHandler } from './protocol.js';

type Chunks = AsyncIterable<Uint8Array>;

/** Receives what follows the head of a response. */
export type BodyHandler = Omit<ResponseHandler, 'onHead'>;

/** How much of a body may wait for its reader before the socket is paused. */
const HIGH_WATER_MARK = 64 * 1024;

/** Buffers a body. `add` throws `too-large` once it passes the request's cap. */
function createCollector(request: TransportRequest) {
  const parts: Uint8Array[] = [];
  let size = 0;
  return {
    add(chunk: Uint8Array): void {
      size += chunk.length;
      if (size > request.maxBodyBytes) throw tooLarge(request);
      parts.push(chunk);
    },
    whole: (): Uint8Array => Buffer.concat(parts, size),
  };
}

export async function collect(chunks: Chunks, request: TransportRequest): Promise<Uint8Array> {
  const collector = createCollector(request);
  for await (const chunk of chunks) collector.add(chunk);
  return collector.whole();
}

/** A body that is wanted whole and as it is, which can do without the cost of a stream. */
export function bufferedBody(
  request: TransportRequest,
  idle: IdleTimer,
  onEnd: (body: Uint8Array) => void,
  onError: (error: Error) => void,
): BodyHandler {
  const collector = createCollector(request);
  idle.start();
  return {
    onData(chunk) {
      idle.start();
      collector.add(chunk);
    },
    onEnd: () => onEnd(collector.whole()),
    onError,
  };
}

/** A body that is read at its reader's pace. The idle timer runs only while the reader waits for the server. */
export function streamedBody(
  control: ResponseControl,
  idle: IdleTimer,
  onRead: () => void,
): BodyHandler & { chunks: Chunks } {
  const buffered = new Readable({ highWaterMark: HIGH_WATER_MARK, read: () => control.resume() });
  // An unread body that is destroyed with nobody listening would end the process.
  buffered.on('error', () => undefined);

  async function* read(): Chunks {
    idle.start();
    for await (const chunk of buffered as Chunks) {
      idle.stop();
      yield chunk;
      idle.start();
    }
    idle.stop();
    onRead();
  }

  idle.stop();
  return {
    chunks: read(),
    onData: (chunk) => buffered.push(chunk) || control.pause(),
    onEnd: () => buffered.push(null),
    onError: (error) => buffered.destroy(error),
  };
}
