import { load } from 'cheerio';
import { request } from 'undici';
import { forEachUrl, run } from './job.js';

await run((record) =>
  forEachUrl(async (url) => {
    const { body } = await request(url);
    const $ = load(await body.text());
    record({
      title: $('title').first().text(),
      links: $('a[href]')
        .toArray()
        .map((a) => a.attribs.href),
    });
  }),
);
