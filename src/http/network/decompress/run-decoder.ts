import type { Transform } from 'node:stream';
import type { Zlib } from 'node:zlib';
import { errorWithCode } from '../protocol.js';
import type { ByteReader } from './byte-reader.js';

export const ZLIB_OPTIONS = { chunkSize: 64 * 1024 };

export const corruptError = (problem: string): Error => errorWithCode('Z_DATA_ERROR', problem);

/** The output of one compressed stream. Whatever follows its end stays in `input`, and input that ends early fails. */
export async function* runDecoder(input: ByteReader, decoder: Transform & Zlib): AsyncIterable<Buffer> {
  async function feed(): Promise<void> {
    for (let written = 0, chunk; (chunk = await input.read());) {
      const bytes = chunk;
      await new Promise((resolve) => decoder.write(bytes, resolve));
      written += bytes.length;
      if (written === decoder.bytesWritten) continue;
      input.unread(bytes.subarray(decoder.bytesWritten - written));
      break;
    }
    decoder.end();
  }
  // The decoder is destroyed with any error, so reading it is what reports one.
  const feeding = feed().catch((error: unknown) => decoder.destroy(error as Error));
  yield* decoder as AsyncIterable<Buffer>;
  await feeding;
}
