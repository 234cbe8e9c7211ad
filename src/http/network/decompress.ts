import { pipeline, Readable, type Transform } from 'node:stream';
import zlib from 'node:zlib';
import { isGzip } from '../../util/gzip.js';

type Chunks = AsyncIterable<Uint8Array>;

const MAX_LAYERS = 5;
const ZLIB_OPTIONS = { chunkSize: 64 * 1024 };

// Node 22.15 brought it.
const { createZstdDecompress } = zlib as {
  createZstdDecompress?: (options: typeof ZLIB_OPTIONS) => Transform;
};

export const ACCEPT_ENCODING = `gzip, deflate, br${createZstdDecompress ? ', zstd' : ''}`;

const gunzip = (start: Buffer) => (isGzip(start) ? zlib.createGunzip(ZLIB_OPTIONS) : undefined);

/** A decoder for each coding, chosen by the first bytes, since servers mislabel. */
const DECODERS: Record<string, (start: Buffer) => Transform | undefined> = {
  gzip: gunzip,
  'x-gzip': gunzip,
  deflate: (start) =>
    gunzip(start) ??
    (hasZlibHeader(start) ? zlib.createInflate(ZLIB_OPTIONS) : zlib.createInflateRaw(ZLIB_OPTIONS)),
  br: () => zlib.createBrotliDecompress(ZLIB_OPTIONS),
  zstd() {
    if (createZstdDecompress) return createZstdDecompress(ZLIB_OPTIONS);
    throw undecodable('it is in zstd, which was not offered and needs Node 22.15');
  },
};

const hasZlibHeader = (start: Buffer): boolean =>
  start.length > 1 && (start.readUInt8(0) & 0x0f) === 8 && start.readUInt16BE(0) % 31 === 0;

const undecodable = (message: string): Error => Object.assign(new Error(message), { code: 'Z_DATA_ERROR' });

/** Undoes a Content-Encoding as the chunks are pulled. Unknown names, such as `none`, are ignored. */
export function decompress(chunks: Chunks, contentEncoding = ''): Chunks {
  const codings = contentEncoding
    .toLowerCase()
    .split(/[\s,]+/)
    .filter((coding) => Object.hasOwn(DECODERS, coding));
  if (codings.length > MAX_LAYERS) throw undecodable(`it is compressed more than ${MAX_LAYERS} times over`);
  return codings.reduceRight(decodeLayer, chunks);
}

async function* decodeLayer(chunks: Chunks, coding: string): Chunks {
  const iterator = chunks[Symbol.asyncIterator]();
  let start = Buffer.alloc(0);
  for (let step; start.length < 2 && !(step = await iterator.next()).done;)
    start = Buffer.concat([start, step.value]);
  if (start.length === 0) return;

  async function* whole(): Chunks {
    yield start;
    yield* { [Symbol.asyncIterator]: () => iterator };
  }
  const decoder = DECODERS[coding]?.(start);
  // The decoder is destroyed with any error, so reading it is what reports one.
  yield* decoder
    ? (pipeline(Readable.from(whole(), { objectMode: false }), decoder, () => undefined) as Chunks)
    : whole();
}
