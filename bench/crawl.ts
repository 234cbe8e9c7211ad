// Crawls a generated site on the SQLite frontier, at two sizes, to show that memory and rate stay flat.
// Usage: npm run bench:crawl -- [20000 200000]. It exits 1 if a promise is broken.
// The script compiles it first, as running under tsx would add to both figures.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipe } from 'rxjs';
import { crawl, createSession, extract, pageUrl, parseHtml, text } from 'rxscrape';
import { openStore } from 'rxscrape/store';
import { pathOf, startSite } from './crawl-site.js';

const LIMITS = { rssMb: 300, growth: 1.25, slowDown: 1.25 };

async function crawlSite(url: string, file: string, size: number) {
  const store = openStore(file);
  const clocks = () => ({
    wallMs: performance.now(),
    cpuMs: (process.cpuUsage().user + process.cpuUsage().system) / 1000,
  });
  const marks = [clocks()];
  let pages = 0;
  await crawl(createSession(), [url + pathOf(0)], {
    follow: 'a[href]',
    frontier: store.frontier('site'),
    each: pipe(parseHtml(), extract({ url: pageUrl(), title: text('title') })),
  }).forEach(() => ++pages % Math.floor(size / 5) === 0 && marks.push(clocks()));
  store.close();
  const fifths = (clock: 'wallMs' | 'cpuMs') =>
    marks
      .slice(1)
      .map((mark, index) => Math.round((size / 5 / (mark[clock] - (marks[index]?.[clock] ?? 0))) * 1000));
  const [rssMb, fileMb] = [process.resourceUsage().maxRSS * 1024, statSync(file).size].map((bytes) =>
    Math.round(bytes / 1e6),
  );
  return { pages, rssMb: rssMb ?? 0, fileMb, perSecond: fifths('wallMs'), perCpuSecond: fifths('cpuMs') };
}

/** The crawler has a process of its own, so that the site counts towards neither its memory nor its CPU time. */
async function measure(size: number) {
  const site = await startSite(size);
  const folder = mkdtempSync(join(tmpdir(), 'rxscrape-'));
  const child = fork(new URL(import.meta.url), [site.url, join(folder, 'crawl.db'), String(size)]);
  child.on('exit', (code) => code === 0 || process.exit(1));
  const [result] = (await once(child, 'message')) as [Awaited<ReturnType<typeof crawlSite>>];
  site.close();
  rmSync(folder, { recursive: true });
  console.log(`${result.pages} of ${size} pages: peak RSS ${result.rssMb} MB, file ${result.fileMb ?? 0} MB`);
  console.log(`  pages a second, by fifths:     ${result.perSecond.join(' ')}`);
  console.log(`  pages a CPU second, by fifths: ${result.perCpuSecond.join(' ')}`);
  return { ...result, isWhole: result.pages === size };
}

const args = process.argv.slice(2);
if (process.send) {
  process.send(await crawlSite(args[0] ?? '', args[1] ?? '', Number(args[2])), () => process.disconnect());
} else {
  const small = await measure(Number(args[0] ?? 20_000));
  const large = await measure(Number(args[1] ?? 200_000));
  const promises = {
    'every page was crawled': small.isWhole && large.isWhole,
    [`peak RSS is under ${LIMITS.rssMb} MB`]: large.rssMb < LIMITS.rssMb,
    [`peak RSS is within ${LIMITS.growth} times that of the small site`]:
      large.rssMb <= small.rssMb * LIMITS.growth,
    'the last fifth is about as fast as that of the small site':
      (large.perCpuSecond.at(-1) ?? 0) * LIMITS.slowDown >= (small.perCpuSecond.at(-1) ?? 0),
  };
  for (const [promise, isKept] of Object.entries(promises))
    console.log(isKept ? 'ok    ' : 'BROKEN', promise);
  process.exitCode = Object.values(promises).includes(false) ? 1 : 0;
}
