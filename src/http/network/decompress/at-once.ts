import { brotliDecompressSync, gunzipSync, type Zlib } from 'node:zlib';

/** A larger output is left to the streams, which do not block the event loop. */
const MAX_BYTES = 4 * 2 ** 20;
const SMALLEST_BUFFER = 64;

/** Each decoder, and the size to expect of its output, so that this can go straight into one buffer. */
const DECODERS = new Map([
  ['gzip', { decode: gunzipSync, sizeOf: (bytes: Buffer) => bytes.readUInt32LE(bytes.length - 4) }],
  ['br', { decode: brotliDecompressSync, sizeOf: (bytes: Buffer) => 8 * bytes.length }],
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
    const chunkSize = Math.min(decoder.sizeOf(bytes), maxOutputLength) + SMALLEST_BUFFER;
    const result = decoder.decode(bytes, { info: true, maxOutputLength, chunkSize });
    const { buffer, engine } = result as unknown as { buffer: Buffer; engine: Zlib };
    return engine.bytesWritten === bytes.length ? buffer : undefined;
  } catch {
    return undefined;
  }
}
