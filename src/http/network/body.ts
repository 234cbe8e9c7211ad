import { Readable } from 'node:stream';
import { tooLarge } from '../request-errors.js';
import type { TransportRequest } from '../transport.js';
import type { IdleTimer } from './idle-timer.js';
import type { Flow, Receiver } from './protocol.js';

type Chunks = AsyncIterable<Uint8Array>;

/** Takes in what follows the head of a response. */
export type BodyReceiver = Omit<Receiver, 'onHead'>;

/** How much of a body may wait for its reader before the socket is paused. */
const HELD_BYTES = 64 * 1024;

/** A body in the making. `add` throws `too-large` once it passes the request's cap. */
export function createCollector(request: TransportRequest) {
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

/** A body that is read at its reader's pace. The idle timer runs only while the reader waits for the server. */
export function pulledBody(
  flow: Flow,
  idle: IdleTimer,
  onRead: () => void,
): BodyReceiver & { chunks: Chunks } {
  const held = new Readable({ highWaterMark: HELD_BYTES, read: () => flow.resume() });
  // An unread body that is destroyed with nobody listening would end the process.
  held.on('error', () => undefined);

  async function* read(): Chunks {
    idle.start();
    for await (const chunk of held as Chunks) {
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
    onData: (chunk) => held.push(chunk) || flow.pause(),
    onEnd: () => held.push(null),
    onError: (error) => held.destroy(error),
  };
}
