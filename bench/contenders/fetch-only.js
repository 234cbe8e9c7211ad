import { request } from 'undici';
import { forEachUrl, run } from './job.js';

await run((record) =>
  forEachUrl(async (url) => {
    const { body } = await request(url);
    await body.arrayBuffer();
    record({});
  }),
);
