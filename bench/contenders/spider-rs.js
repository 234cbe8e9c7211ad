// It takes no list of URLs and no limit on concurrency, so it crawls from an index page at a pace of its own.
import process from 'node:process';
import { setTimeout } from 'node:timers/promises';
import { pageTitle, Website } from '@spider-rs/spider-rs';
import { base, count, run } from './job.js';

const index = `${base}/bench-index-${count}`;

await run(async (record) => {
  // The whitelist keeps it on the loopback server, whatever the pages link to.
  const site = new Website(index)
    .withWhitelistUrl([`^${base.replaceAll('.', '\\.')}/bench-(page|index)-\\d+$`])
    .withReturnPageLinks(true)
    .build();
  let pages = 0;
  await site.crawl((_, page) => {
    if (page.url === index) return;
    pages++;
    record({ title: pageTitle(page), links: page.links });
  });
  // Callbacks go on after the crawl has ended, and the last few may never come.
  for (let before = -1; pages > before && pages < Number(count); await setTimeout(50)) before = pages;
});
process.exit();
