import { brotliDecompressSync, gunzipSync, type Zlib } from 'node:zlib';

/** A larger output is left to the streams, which do not block the event loop. */
const MAX_BYTES = 4 * 2 ** 20;
const MIN_BUFFER_BYTES = 16 * 1024;

/** Each decoder, and the size to expect of its output. gzip ends with that size, so its output can fill one buffer exactly. */
const DECODERS = new Map([
  ['gzip', { decode: gunzipSync, sizeOf: (bytes: Buffer) => bytes.readUInt32LE(bytes.length - 4) }],
  ['br', { decode: brotliDecompressSync, sizeOf: () => 0 }],
]);

/**
 * Undoes a common Content-Encoding in one call, at a fraction of the cost of a stream. It gives nothing for a body that is
 * large, corrupt or in any way unusual: `decompressor` knows what to do with those.
 */
export function decompressAtOnce(
  bytes: Buffer,
  contentEncoding: string,
  maxBytes: number,
): Buffer | undefined {
  const decoder = DECODERS.get(contentEncoding);
  if (!decoder) return undefined;
  try {
    const maxOutputLength = Math.min(maxBytes, MAX_BYTES);
    const size = Math.max(Math.min(decoder.sizeOf(bytes), maxOutputLength), MIN_BUFFER_BYTES);
    const result = decoder.decode(bytes, { info: true, maxOutputLength, chunkSize: size + 1 });
    const { buffer, engine } = result as unknown as { buffer: Buffer; engine: Zlib };
    if (engine.bytesWritten < bytes.length) return undefined;
    // A page that is kept must not hold a larger buffer than it needs.
    return buffer.length < size ? Buffer.from(buffer) : buffer;
  } catch {
    return undefined;
  }
}
