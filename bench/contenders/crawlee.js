import { CheerioCrawler, Configuration, log, LogLevel } from '@crawlee/cheerio';
import { CONCURRENCY, run, urls } from './job.js';

log.setLevel(LogLevel.OFF);

await run((record) => {
  const options = {
    minConcurrency: CONCURRENCY,
    maxConcurrency: CONCURRENCY,
    requestHandler: ({ $ }) =>
      record({
        title: $('title').first().text(),
        links: $('a[href]')
          .toArray()
          .map((a) => a.attribs.href),
      }),
  };
  return new CheerioCrawler(options, new Configuration({ persistStorage: false })).run(urls);
});
