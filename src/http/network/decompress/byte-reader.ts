/** Reads chunks on demand, and takes back what a decoder did not use. */
export interface ByteReader {
  /** The next chunk, or nothing at the end. */
  read(): Promise<Buffer | undefined>;
  unread(bytes: Buffer): void;
  /** The next `count` bytes, or fewer at the end. */
  take(count: number): Promise<Buffer>;
  /** The same, but they stay unread. */
  peek(count: number): Promise<Buffer>;
}

export function createByteReader(chunks: AsyncIterable<Uint8Array>): ByteReader {
  const iterator = chunks[Symbol.asyncIterator]();
  const returned: Buffer[] = [];

  async function read(): Promise<Buffer | undefined> {
    if (returned.length > 0) return returned.pop();
    const step = await iterator.next();
    return step.done ? undefined : Buffer.from(step.value.buffer, step.value.byteOffset, step.value.length);
  }

  function unread(bytes: Buffer): void {
    if (bytes.length > 0) returned.push(bytes);
  }

  async function take(count: number): Promise<Buffer> {
    const parts: Buffer[] = [];
    for (let missing = count, chunk; missing > 0 && (chunk = await read()); missing -= chunk.length) {
      parts.push(chunk.subarray(0, missing));
      unread(chunk.subarray(missing));
    }
    return Buffer.concat(parts);
  }

  async function peek(count: number): Promise<Buffer> {
    const bytes = await take(count);
    unread(bytes);
    return bytes;
  }

  return { read, unread, take, peek };
}
