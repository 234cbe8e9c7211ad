import { Readability } from '@mozilla/readability';
import { parseHTML } from 'linkedom';
import { forEachPage } from './fetch.js';
import { run } from './job.js';

// Readability throws on a few pages, which then count as having no article.
function articleIn(markup) {
  try {
    return new Readability(parseHTML(markup).document).parse();
  } catch {
    return undefined;
  }
}

await run((record) =>
  forEachPage((bytes) => {
    const article = articleIn(bytes.toString());
    record({ title: article?.title, text: article?.textContent });
  }),
);
