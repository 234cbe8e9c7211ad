import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { inPage, messageOf, ScrapeError } from '../../errors/scrape-error.js';
import type { StreamedPage } from '../../http/page.js';
import { isGzip, MAX_GZIP_LAYERS } from '../../util/gzip.js';

/** Items wait in memory only for as long as it takes to work through this many bytes. */
const CHUNK_BYTES = 16 * 1024;

/**
 * A body in small pieces, unzipped if it is a gzip file. One that is all there comes without a promise, so that
 * a fake transport runs in virtual time.
 */
export function chunksOf({ url, chunks }: StreamedPage): Iterator<Uint8Array> | AsyncIterator<Uint8Array> {
  const [whole] = Array.isArray(chunks) ? (chunks as Uint8Array[]) : [];
  if (whole && !isGzip(whole)) return cut(whole);
  return (async function* () {
    for await (const chunk of unzipped(chunks, url, MAX_GZIP_LAYERS)) yield* cut(chunk);
  })();
}

function* cut(bytes: Uint8Array): Generator<Uint8Array> {
  for (let at = 0; at < bytes.length; at += CHUNK_BYTES) yield bytes.subarray(at, at + CHUNK_BYTES);
}

async function* unzipped(
  chunks: AsyncIterable<Uint8Array>,
  url: string,
  layers: number,
): AsyncIterable<Uint8Array> {
  const source = (async function* () {
    yield* chunks;
  })();
  let start: Uint8Array = Buffer.alloc(0);
  for (let step; start.length < 2 && !(step = await source.next()).done;)
    start = Buffer.concat([start, step.value]);
  const all = (async function* () {
    try {
      yield start;
      yield* source;
    } finally {
      await source.return();
    }
  })();
  if (layers === 0 || !isGzip(start)) return yield* all;

  try {
    // Its failure reaches us through the last stream.
    const inflated = pipeline(Readable.from(all, { objectMode: false }), createGunzip(), () => undefined);
    yield* unzipped(inflated, url, layers - 1);
  } catch (cause) {
    if (cause instanceof ScrapeError) throw cause;
    const message = `the gzip file${inPage(url)} is cut short or damaged (${messageOf(cause)}); fetch it again`;
    throw new ScrapeError('invalid-document', message, { url, cause });
  }
}
