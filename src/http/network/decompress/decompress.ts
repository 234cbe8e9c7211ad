import { createBrotliDecompress } from 'node:zlib';
import { isGzip } from '../../../util/gzip.js';
import { createByteReader, type ByteReader } from './byte-reader.js';
import { gunzip, hasZlibHeader, inflate, inflateRaw, startsGzip } from './inflate.js';
import { corruptError, runDecoder, ZLIB_OPTIONS } from './run-decoder.js';
import { hasReliableZstd, unzstd } from './zstd.js';

type Chunks = AsyncIterable<Uint8Array>;
type Decoder = (input: ByteReader, onRepair: () => void) => Chunks;

const MAX_LAYERS = 5;

export const ACCEPT_ENCODING = `gzip, deflate, br${hasReliableZstd ? ', zstd' : ''}`;

const gzipOrPlain = (start: Buffer): Decoder => (startsGzip(start) ? gunzip : passThrough);

/** A decoder for each coding, chosen by the first two bytes, since servers mislabel. */
const DECODERS: Record<string, (start: Buffer) => Decoder> = {
  gzip: gzipOrPlain,
  'x-gzip': gzipOrPlain,
  deflate: (start) => (isGzip(start) ? gunzip : hasZlibHeader(start) ? inflate : inflateRaw),
  br: () => (input) => runDecoder(input, createBrotliDecompress(ZLIB_OPTIONS)),
  zstd: () => unzstd,
};

/**
 * A function that undoes a Content-Encoding as the chunks are pulled. Unknown names, such as `none`, are ignored. `onRepair` is
 * called for a complete body that lacks its trailer, or has other bytes after it.
 */
export function decompressor(contentEncoding: string, onRepair: () => void): (chunks: Chunks) => Chunks {
  const codings = contentEncoding
    .toLowerCase()
    .split(/[\s,]+/)
    .filter((coding) => Object.hasOwn(DECODERS, coding));
  if (codings.length > MAX_LAYERS) throw corruptError(`it is compressed more than ${MAX_LAYERS} times over`);
  return (chunks) => codings.reduceRight((inner, coding) => decodeLayer(inner, coding, onRepair), chunks);
}

async function* decodeLayer(chunks: Chunks, coding: string, onRepair: () => void): Chunks {
  const input = createByteReader(chunks);
  const start = await input.peek(2);
  const decoder = DECODERS[coding]?.(start);
  if (start.length === 0 || !decoder) return;
  yield* decoder(input, onRepair);
  // The rest is read, so that a response that is cut short there still fails.
  while (await input.read()) onRepair();
}

async function* passThrough(input: ByteReader): Chunks {
  for (let chunk; (chunk = await input.read());) yield chunk;
}
