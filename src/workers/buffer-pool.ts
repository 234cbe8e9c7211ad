const BUFFER_BYTES = 2 ** 20;

/** A copy of a page's bytes for a thread to read. The page keeps its own. */
export interface PooledBuffer {
  readonly bytes: Uint8Array;
  /** What to hand over with the message. */
  readonly transfer: ArrayBuffer[];
  free(): void;
}

/** Copies bodies into shared memory that is used again, as fresh memory costs more than the copy itself. */
export function createBufferPool(): (body: Uint8Array) => PooledBuffer {
  const spare: SharedArrayBuffer[] = [];
  return (body) => {
    if (body.length > BUFFER_BYTES) {
      const bytes = new Uint8Array(body);
      return { bytes, transfer: [bytes.buffer], free: () => undefined };
    }
    const memory = spare.pop() ?? new SharedArrayBuffer(BUFFER_BYTES);
    // `fill` copies at full speed, whereas `set` may write to shared memory byte by byte.
    const bytes = Buffer.from(memory, 0, body.length).fill(body);
    return { bytes, transfer: [], free: () => spare.push(memory) };
  };
}
