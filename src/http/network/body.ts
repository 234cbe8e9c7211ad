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

/** A body that takes more bytes or time than this is not waited for. */
const SMALL_BYTES = 512 * 1024;
const SMALL_MS = 500;

/** Gives a small body to `onEnd` whole. Any other goes, from its first byte, to the handler that `fallBack` makes. */
export function smallBody(
  idle: IdleTimer,
  onEnd: (body: Buffer) => void,
  onError: (error: Error) => void,
  fallBack: () => BodyHandler,
): BodyHandler {
  const timer = setTimeout(handOver, SMALL_MS);
  const parts: Uint8Array[] = [];
  let size = 0;
  let next: BodyHandler | undefined;

  function handOver(): void {
    clearTimeout(timer);
    next ??= fallBack();
    for (const part of parts.splice(0)) next.onData(part);
  }

  idle.start();
  return {
    onData(chunk) {
      parts.push(chunk);
      if (next || (size += chunk.length) > SMALL_BYTES) handOver();
      else idle.start();
    },
    onEnd() {
      if (next) {
        next.onEnd();
        return;
      }
      clearTimeout(timer);
      idle.stop();
      onEnd(Buffer.concat(parts, size));
    },
    onError(error) {
      clearTimeout(timer);
      (next?.onError ?? onError)(error);
    },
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
