// Races rxscrape against its peers, and prints the tables of docs/performance.md.
import { existsSync, readFileSync } from 'node:fs';
import { availableParallelism, cpus, totalmem } from 'node:os';
import { parseArgs } from 'node:util';
import { node, outputOf, python, race, type Command } from './speed/measure.js';
import { checkAgreement, count, resultsTable, table, targetsTable, type Target } from './speed/report.js';
import { cataloguePage, savedPages, serve } from './speed/site.js';

function stop(message: string): never {
  console.error(message);
  process.exit(2);
}

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { trial: { type: 'boolean' } },
});
const [folder = ''] = positionals;
const real = existsSync(folder) ? savedPages(folder) : [];
if (real.length === 0) stop('Name a folder of saved .html pages: npm run bench -- FOLDER [--trial]');
const scrapy = await outputOf(python('-c', 'import scrapy; print(scrapy.__version__)')).catch(() =>
  stop('Scrapy is missing: apt install python3-scrapy, or set PYTHON to a Python that has it'),
);

const rounds = values.trial ? 1 : 5;
const REAL = 1000;
const LONG = 10_000;
const SMALL = 3000;
const FEW = 500;
const LARGE = 20;
const site = await serve({
  real,
  small: [cataloguePage(6)],
  large: [cataloguePage(300)],
  huge: [cataloguePage(3000)],
});

const job = (set: string, pages: number): string[] => [`${site.origin}/${set}`, String(pages)];
const ours = (set: string, pages: number): Command => node('contenders/rxscrape.js', ...job(set, pages));
const field = (set: string, pages: number) => ({
  'fetch only': node('contenders/fetch-only.js', ...job(set, pages)),
  Crawlee: node('contenders/crawlee.js', ...job(set, pages)),
  Scrapy: python('contenders/spider.py', ...job(set, pages)),
  'undici and cheerio': node('contenders/cheerio.js', ...job(set, pages)),
  rxscrape: ours(set, pages),
});
const parser = (name: string): Command => node('contenders/parse-only.js', ...job('real', real.length), name);
const importing = (module: string): Command =>
  node(
    '--input-type=module',
    '--eval',
    `const start = performance.now(); await import('${module}');
     console.log(JSON.stringify({ workSeconds: (performance.now() - start) / 1e3 }));`,
  );

const bothWays = (pages: number) => ({
  rxscrape: ours('real', pages),
  'rxscrape/workers': [...ours('real', pages), '--workers'] satisfies Command,
});

// Slow runs that no ratio rests on are made once.
const onReal = await race({ ...field('real', REAL), ...bothWays(REAL) }, rounds, ['undici and cheerio']);
checkAgreement(onReal, REAL, 0.03);
const onLong = await race(bothWays(LONG), rounds);
checkAgreement(onLong, LONG, 0);
const onSmall = await race(field('small', SMALL), rounds, ['undici and cheerio', 'Scrapy']);
checkAgreement(onSmall, SMALL, 0);
const { few, many, large, huge } = await race(
  {
    few: ours('small', FEW),
    many: ours('small', 10 * FEW),
    large: ours('large', LARGE),
    huge: ours('huge', LARGE),
  },
  rounds,
);
const { fast, slow, stock } = await race(
  { fast: parser('fast'), slow: parser('slow'), stock: parser('stock') },
  rounds,
);
const imports = await race(
  {
    rxscrape: importing('../dist/index.js'),
    parse: importing('../dist/parse/index.js'),
    crawlee: importing('crawlee'),
    cheerioOnly: importing('@crawlee/cheerio'),
  },
  rounds,
);
site.close();

function realPages(pages: number): string {
  const sizes = Array.from({ length: pages }, (_, index) => real[index % real.length]?.length ?? 0);
  return `${count(pages)} real pages (${count(sizes.reduce((a, b) => a + b) / 1e6)} MB)`;
}
const threadGain = (pages: number, results: typeof onLong): Target => [
  `Workers: speed against one thread, ${count(pages)} pages`,
  results.rxscrape.seconds / results['rxscrape/workers'].seconds,
  'at least',
  1.3,
];
const ms = (seconds: number): string => `${count(seconds * 1e3)} ms`;
const { dependencies: peers } = JSON.parse(
  readFileSync(new URL('package.json', import.meta.url), 'utf8'),
) as {
  dependencies: Record<'@crawlee/cheerio' | 'cheerio', string>;
};

const sections = [
  `${availableParallelism()} cores of ${cpus()[0]?.model ?? 'an unknown processor'}, ${count(totalmem() / 2 ** 30)} GB; ` +
    `Node ${process.versions.node}, Crawlee ${peers['@crawlee/cheerio']}, cheerio ${peers.cheerio}, Scrapy ${scrapy}. ` +
    (values.trial ? 'One run of each.' : `Medians of ${rounds} runs.`),
  resultsTable(realPages(REAL), onReal),
  resultsTable(realPages(LONG), onLong),
  resultsTable(`${count(SMALL)} pages of 6 KB`, onSmall),
  table(
    ['Part', 'Time'],
    [
      [
        `rxscrape: ${count(FEW)} and ${count(10 * FEW)} pages of 6 KB`,
        `${ms(few.workSeconds)}, ${ms(many.workSeconds)}`,
      ],
      [`rxscrape: ${LARGE} pages of 300 KB and of 3 MB`, `${ms(large.workSeconds)}, ${ms(huge.workSeconds)}`],
      ['Parsing each real page once: `readHtml`', ms(fast.cpuSeconds)],
      ['The same with `fastLane: false`', ms(slow.cpuSeconds)],
      ['The same with stock parse5', ms(stock.cpuSeconds)],
      ['Importing `rxscrape`, with RxJS', ms(imports.rxscrape.workSeconds)],
      ['Importing `rxscrape/parse`', ms(imports.parse.workSeconds)],
      ['Importing `crawlee`', ms(imports.crawlee.workSeconds)],
      ['Importing only `@crawlee/cheerio`', ms(imports.cheerioOnly.workSeconds)],
    ],
  ),
  targetsTable([
    ['Real pages: speed against Crawlee', onReal.Crawlee.seconds / onReal.rxscrape.seconds, 'at least', 2],
    ['Real pages: speed against Scrapy', onReal.Scrapy.seconds / onReal.rxscrape.seconds, 'at least', 1.5],
    [
      'Real pages: peak memory against Crawlee',
      onReal.rxscrape.peakMb / onReal.Crawlee.peakMb,
      'at most',
      0.7,
    ],
    ['Small pages: speed against Crawlee', onSmall.Crawlee.seconds / onSmall.rxscrape.seconds, 'at least', 4],
    threadGain(REAL, onReal),
    threadGain(LONG, onLong),
    [
      'Workers: event-loop delay at p99',
      Math.max(...[onReal, onLong].map((results) => results['rxscrape/workers'].delayMs)),
      'under',
      20,
      ' ms',
    ],
    ['Time for ten times the pages', many.workSeconds / few.workSeconds, 'at most', 12],
    ['Time for pages ten times the size', huge.workSeconds / large.workSeconds, 'at most', 12],
    ['Parsing: speed against stock parse5', stock.cpuSeconds / fast.cpuSeconds, 'at least', 2],
    [
      'Import time against `crawlee`',
      imports.rxscrape.workSeconds / imports.crawlee.workSeconds,
      'under',
      0.5,
    ],
  ]),
];
console.log(sections.join('\n\n'));
