import { gunzipSync } from 'node:zlib';
import { inPage, messageOf, ScrapeError } from '../../errors/scrape-error.js';
import { isGzip, MAX_GZIP_LAYERS } from '../../util/gzip.js';

/** The protocol allows 50 MiB. */
const MAX_BYTES = 64 * 2 ** 20;

/** A sitemap's own bytes. Whether they are gzipped is judged by how they start, never by their name or type. */
export function unzip(input: Uint8Array, url: string | undefined): Uint8Array {
  let bytes = input;
  try {
    for (let layer = 0; layer < MAX_GZIP_LAYERS && isGzip(bytes); layer++)
      bytes = gunzipSync(bytes, { maxOutputLength: MAX_BYTES });
    return bytes;
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE') {
      const message = `the sitemap${inPage(url)} unzips to more than 64 MiB, but the sitemap protocol allows at most 50 MiB`;
      throw new ScrapeError('too-large', message, { url });
    }
    const message = `the gzipped sitemap${inPage(url)} is cut short or damaged (${messageOf(cause)}); fetch it again`;
    throw new ScrapeError('invalid-document', message, { url, cause });
  }
}
