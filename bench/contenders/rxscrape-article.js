import { from, map } from 'rxjs';
import { createSession, fetchPages, parseHtml, readArticle } from '../../dist/index.js';
import { CONCURRENCY, run, urls } from './job.js';

await run(async (record) => {
  const session = createSession({ perHost: { concurrency: CONCURRENCY } });
  await from(urls)
    .pipe(
      fetchPages(session),
      parseHtml(),
      map((document) => readArticle(document)),
    )
    .forEach((article) => record({ title: article?.title, text: article?.paragraphs.join(' ') }));
  await session.close();
});
