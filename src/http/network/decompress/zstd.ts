import type { Transform } from 'node:stream';
import zlib, { type Zlib } from 'node:zlib';
import type { ByteReader } from './byte-reader.js';
import { corruptError, runDecoder, ZLIB_OPTIONS } from './run-decoder.js';

interface Zstd {
  createZstdDecompress(options: typeof ZLIB_OPTIONS): Transform & Zlib;
  zstdDecompressSync(bytes: Buffer): Buffer;
}

/** Node 20 has no zstd. */
const zstd = zlib as Partial<Zstd>;

/** A skippable frame, and then two frames that hold "a" and "b". */
const SAMPLE = Buffer.from('502a4d180100000009' + '28b52ffd200109000061' + '28b52ffd200109000062', 'hex');

function tryDecode(bytes: Buffer): string | undefined {
  try {
    return zstd.zstdDecompressSync?.(bytes).toString();
  } catch {
    return undefined;
  }
}

/** Node 22 stops silently after the first frame, and takes a frame that is cut short for a whole one. */
export const hasReliableZstd = tryDecode(SAMPLE) === 'ab' && tryDecode(SAMPLE.subarray(0, -1)) === undefined;

export function unzstd(input: ByteReader): AsyncIterable<Buffer> {
  if (hasReliableZstd && zstd.createZstdDecompress)
    return runDecoder(input, zstd.createZstdDecompress(ZLIB_OPTIONS));
  throw corruptError(
    'it is in zstd, which was not offered, as this version of Node cannot decode it reliably',
  );
}
