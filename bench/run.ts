// Times rxscrape and its peers, and prints the tables of docs/performance.md.
import { existsSync } from 'node:fs';
import { availableParallelism, cpus, totalmem } from 'node:os';
import { parseArgs } from 'node:util';
import * as contenders from './speed/contenders.js';
import { race, type Result } from './speed/measure.js';
import {
  checkAgreement,
  count,
  ratiosTable,
  resultsTable,
  table,
  targetsTable,
  type Target,
} from './speed/report.js';
import { cataloguePage, savedPages, serve } from './speed/site.js';

function stop(message: string): never {
  console.error(message);
  process.exit(2);
}

const JOBS = {
  main: () => mainJob(1000),
  long: () => longJob(10_000),
  heavy: () => heavyJob(2000),
  small: () => smallPages(3000),
  articles: () => articles(200),
  parts,
};

const { values, positionals: folders } = parseArgs({
  allowPositionals: true,
  options: {
    rounds: { type: 'string', default: '5' },
    job: { type: 'string', multiple: true },
    trial: { type: 'boolean' },
  },
});
const real = folders.every(existsSync) ? savedPages(folders) : [];
const rounds = values.trial ? 1 : Number(values.rounds);
if (real.length === 0 || !(rounds >= 1))
  stop('Name folders of saved pages: npm run bench -- FOLDER... [--rounds N] [--trial] [--job NAME]...');
const jobs = Object.entries(JOBS).filter(([name]) => values.job?.includes(name) ?? true);
if (jobs.length < new Set(values.job).size) stop(`The jobs are: ${Object.keys(JOBS).join(', ')}`);
const versions = await contenders
  .versions()
  .catch(() => stop('Scrapy is missing: apt install python3-scrapy, or set PYTHON to a Python that has it'));

const site = await serve({
  real,
  small: [cataloguePage(6)],
  large: [cataloguePage(300)],
  huge: [cataloguePage(3000)],
});
const job = (set: string, pages: number): contenders.Job => [`${site.origin}/${set}`, String(pages)];
const print = (section: string): void => console.log(`${section}\n`);
const ms = (seconds: number): string => `${count(seconds * 1e3)} ms`;

function realPages(pages: number): string {
  const sizes = Array.from({ length: pages }, (_, index) => real[index % real.length]?.length ?? 0);
  return `${count(pages)} real pages (${count(sizes.reduce((a, b) => a + b) / 1e6)} MB)`;
}

const threadGain = (work: string, results: Record<'rxscrape' | 'rxscrape/workers', Result>): Target => [
  `Workers: speed against one thread, ${work}`,
  results.rxscrape.seconds / results['rxscrape/workers'].seconds,
  'at least',
  1.3,
];

// Slow runs that no target depends on are made once.
async function mainJob(pages: number): Promise<Target[]> {
  const main = job('real', pages);
  const peers = contenders.peers(main);
  const results = await race(
    { ...contenders.fetchOnly(main), ...contenders.bothWays(main), ...peers },
    rounds,
    ['undici and cheerio'],
  );
  checkAgreement(results, pages, 0.03);
  const peerResults = Object.keys(peers).map((name) => [name, results[name as keyof typeof peers]] as const);
  print(resultsTable(realPages(pages), results));
  print(ratiosTable(results.rxscrape, peerResults));
  const fastest = Math.min(...peerResults.map(([, { seconds }]) => seconds));
  const { seconds, peakMb } = results.rxscrape;
  return [
    ['Real pages: speed against the fastest peer', fastest / seconds, 'at least', 2.5],
    ['Real pages: time against fetching alone', seconds / results['fetch only'].seconds, 'at most', 1.5],
    ['Real pages: peak memory against Crawlee', peakMb / results.Crawlee.peakMb, 'at most', 0.7],
    threadGain(`${count(pages)} pages`, results),
  ];
}

async function longJob(pages: number): Promise<Target[]> {
  const long = job('real', pages);
  const results = await race({ ...contenders.bothWays(long), ...contenders.oneWorker(long) }, rounds);
  checkAgreement(results, pages, 0);
  print(resultsTable(realPages(pages), results));
  return [
    threadGain(`${count(pages)} pages`, results),
    ['Workers: event-loop delay at p99', results['rxscrape/workers'].delayMs, 'under', 20, ' ms'],
  ];
}

async function heavyJob(pages: number): Promise<Target[]> {
  const results = await race(contenders.articlesBothWays(job('real', pages)), rounds);
  checkAgreement(results, pages, 0);
  print(resultsTable(`Articles from ${realPages(pages)}`, results));
  return [threadGain(`${count(pages)} articles`, results)];
}

async function smallPages(pages: number): Promise<Target[]> {
  const small = job('small', pages);
  const { Crawlee, Scrapy, 'undici and node-html-parser': bare } = contenders.peers(small);
  const commands = {
    ...contenders.fetchOnly(small),
    rxscrape: contenders.rxscrape(small),
    'undici and node-html-parser': bare,
    Scrapy,
    Crawlee,
  };
  const results = await race(commands, rounds, ['Scrapy']);
  checkAgreement(results, pages, 0);
  print(resultsTable(`${count(pages)} pages of 6 KB`, results));
  return [
    ['Small pages: speed against Crawlee', results.Crawlee.seconds / results.rxscrape.seconds, 'at least', 4],
  ];
}

async function articles(pages: number): Promise<Target[]> {
  const results = await race(contenders.articleReaders(job('real', pages)), rounds);
  checkAgreement(results, pages, 0.15);
  print(resultsTable(`Articles from ${realPages(pages)}`, results));
  return [];
}

async function parts(): Promise<Target[]> {
  const { rxscrape, parser, importing } = contenders;
  const inMemory = job('real', 100);
  const { few, many, large, huge, fast, slow, stock, ours, parse, crawlee, cheerioOnly } = await race(
    {
      few: rxscrape(job('small', 500)),
      many: rxscrape(job('small', 5000)),
      large: rxscrape(job('large', 20)),
      huge: rxscrape(job('huge', 20)),
      fast: parser('fast', inMemory),
      slow: parser('slow', inMemory),
      stock: parser('stock', inMemory),
      ours: importing('../dist/index.js'),
      parse: importing('../dist/parse/index.js'),
      crawlee: importing('crawlee'),
      cheerioOnly: importing('@crawlee/cheerio'),
    },
    rounds,
  );
  print(
    table(
      ['Part', 'Time'],
      [
        ['rxscrape: 500 and 5,000 pages of 6 KB', `${ms(few.workSeconds)}, ${ms(many.workSeconds)}`],
        ['rxscrape: 20 pages of 300 KB and of 3 MB', `${ms(large.workSeconds)}, ${ms(huge.workSeconds)}`],
        [`Parsing ${realPages(100)}: \`readHtml\``, ms(fast.cpuSeconds)],
        ['The same with `fastLane: false`', ms(slow.cpuSeconds)],
        ['The same with stock parse5', ms(stock.cpuSeconds)],
        ['Importing `rxscrape`, with RxJS', ms(ours.workSeconds)],
        ['Importing `rxscrape/parse`', ms(parse.workSeconds)],
        ['Importing `crawlee`', ms(crawlee.workSeconds)],
        ['Importing only `@crawlee/cheerio`', ms(cheerioOnly.workSeconds)],
      ],
    ),
  );
  return [
    ['Time for ten times the pages', many.workSeconds / few.workSeconds, 'at most', 12],
    ['Time for pages ten times the size', huge.workSeconds / large.workSeconds, 'at most', 12],
    ['Parsing: speed against stock parse5', stock.cpuSeconds / fast.cpuSeconds, 'at least', 2],
    ['Import time against `crawlee`', ours.workSeconds / crawlee.workSeconds, 'under', 0.5],
  ];
}

print(
  `${availableParallelism()} cores of ${cpus()[0]?.model ?? 'an unknown processor'}, ${count(totalmem() / 2 ** 30)} GB. ` +
    `${versions}. ${rounds === 1 ? 'One run of each.' : `Medians of ${rounds} runs.`}`,
);
const targets: Target[] = [];
for (const [, run] of jobs) targets.push(...(await run()));
print(targetsTable(targets));
site.close();
