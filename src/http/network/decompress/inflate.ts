import { crc32, createInflateRaw } from 'node:zlib';
import { isGzip } from '../../../util/gzip.js';
import type { ByteReader } from './byte-reader.js';
import { corruptError, runDecoder, ZLIB_OPTIONS } from './run-decoder.js';

// zlib cannot tell a missing trailer, which browsers accept, from a body that was cut short. So the header and
// trailer are read here, and zlib gets only the deflate stream, which marks its own last block.

const GZIP_FLAGS = { headerCrc: 2, extra: 4, name: 8, comment: 16 };

/** Whether the next two bytes start a gzip member, or are what a cut has left of one. */
export const startsGzip = (start: Buffer): boolean =>
  isGzip(start) || (start.length === 1 && start[0] === 0x1f);

/** Decodes gzip (RFC 1952), with any number of members. */
export async function* gunzip(input: ByteReader, onRepair: () => void): AsyncIterable<Buffer> {
  do {
    await skipGzipHeader(input);
    let checksum = 0;
    for await (const chunk of inflateRaw(input)) {
      checksum = crc32(chunk, checksum);
      yield chunk;
    }
    const trailer = await input.take(8);
    if (trailer.length < 8) onRepair();
    else if (trailer.readUInt32LE() !== checksum) throw corruptError('its checksum is wrong');
  } while (startsGzip(await input.peek(2)));
}

/** Decodes the zlib format (RFC 1950), which is what `deflate` should mean. */
export async function* inflate(input: ByteReader, onRepair: () => void): AsyncIterable<Buffer> {
  await input.take(2);
  let checksum = 1;
  for await (const chunk of inflateRaw(input)) {
    checksum = adler32(chunk, checksum);
    yield chunk;
  }
  const trailer = await input.take(4);
  if (trailer.length < 4) onRepair();
  else if (trailer.readUInt32BE() !== checksum) throw corruptError('its checksum is wrong');
}

export const inflateRaw = (input: ByteReader): AsyncIterable<Buffer> =>
  runDecoder(input, createInflateRaw(ZLIB_OPTIONS));

export const hasZlibHeader = (start: Buffer): boolean =>
  start.length > 1 && (start.readUInt8(0) & 0x0f) === 8 && start.readUInt16BE(0) % 31 === 0;

/** A header that is cut short leaves no input, which the inflater then reports. */
async function skipGzipHeader(input: ByteReader): Promise<void> {
  const [, , method = 8, flags = 0] = await input.take(10);
  if (method !== 8) throw corruptError('its compression method is unknown');
  if (flags & GZIP_FLAGS.extra) {
    const [low = 0, high = 0] = await input.take(2);
    await input.take(high * 256 + low);
  }
  if (flags & GZIP_FLAGS.name) await skipPastNul(input);
  if (flags & GZIP_FLAGS.comment) await skipPastNul(input);
  if (flags & GZIP_FLAGS.headerCrc) await input.take(2);
}

async function skipPastNul(input: ByteReader): Promise<void> {
  let chunk = await input.read();
  while (chunk && !chunk.includes(0)) chunk = await input.read();
  if (chunk) input.unread(chunk.subarray(chunk.indexOf(0) + 1));
}

function adler32(bytes: Buffer, previous: number): number {
  let low = previous % 65_536;
  let high = previous >>> 16;
  for (const byte of bytes) {
    low = (low + byte) % 65_521;
    high = (high + low) % 65_521;
  }
  return high * 65_536 + low;
}
