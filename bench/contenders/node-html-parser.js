import { parse } from 'node-html-parser';
import { forEachPage } from './fetch.js';
import { run } from './job.js';

await run((record) =>
  forEachPage((bytes) => {
    const root = parse(bytes.toString());
    record({
      title: root.querySelector('title')?.text,
      links: root.querySelectorAll('a[href]').map((a) => a.getAttribute('href')),
    });
  }),
);
