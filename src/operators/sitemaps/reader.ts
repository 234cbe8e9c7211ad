import { ScrapeError } from '../../errors/scrape-error.js';
import type { StreamedPage } from '../../http/page.js';
import { decoding } from '../../markup/streaming/decoding.js';
import type { Reader } from '../../markup/streaming/reader.js';
import { sitemapItems, type SitemapItem } from '../../read/sitemap/sitemap-items.js';

/** The protocol allows 50 MiB, and some sites go far past it. This only ends a file that never would. */
const MAX_BYTES = 2 ** 30;
/** For a file that has to be read whole. */
const MAX_BUFFERED = 64 * 2 ** 20;

/** Reads the unzipped bytes of one sitemap file. */
export function sitemapReader(
  { url, headers }: StreamedPage,
  emit: (item: SitemapItem) => void,
): Reader<Uint8Array> {
  const source = { url, format: 'xml', contentType: headers['content-type'], lenient: true } as const;
  const reader = decoding(source, (encoding) =>
    sitemapItems({ url, encoding, maxItemLength: MAX_BUFFERED, emit }),
  );
  let size = 0;
  return {
    write(bytes) {
      size += bytes.length;
      if (size > MAX_BYTES)
        throw new ScrapeError('too-large', `the sitemap ${url} is larger than 1 GiB`, { url });
      reader.write(bytes);
    },
    end: () => reader.end(),
  };
}
