// Fetching by undici alone, with no cookies, robots.txt or retries.
import { Buffer } from 'node:buffer';
import { gunzipSync } from 'node:zlib';
import { request } from 'undici';
import { CONCURRENCY, urls } from './job.js';

/** Calls `read` with the unzipped bytes of every page, fetching sixteen at a time. */
export async function forEachPage(read) {
  const queue = urls.values();
  const lane = async () => {
    for (const url of queue) {
      const { body } = await request(url, { headers: { 'accept-encoding': 'gzip' } });
      read(gunzipSync(Buffer.from(await body.arrayBuffer())));
    }
  };
  await Promise.all(Array.from({ length: CONCURRENCY }, lane));
}
