import { load } from 'cheerio';
import { forEachPage } from './fetch.js';
import { run } from './job.js';

await run((record) =>
  forEachPage((bytes) => {
    const $ = load(bytes.toString());
    record({
      title: $('title').first().text(),
      links: $('a[href]')
        .toArray()
        .map((a) => a.attribs.href),
    });
  }),
);
