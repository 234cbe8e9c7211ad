import { Readability } from '@mozilla/readability';
import { parseHTML } from 'linkedom';
import { forEachPage } from './fetch.js';
import { run } from './job.js';

await run((record) =>
  forEachPage((bytes) => {
    const article = new Readability(parseHTML(bytes.toString()).document).parse();
    record({ title: article?.title, text: article?.textContent });
  }),
);
