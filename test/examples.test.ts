import { execFile } from 'node:child_process';
import { readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { build } from 'esbuild';
import { scratchFolder } from './support/daemon.js';

const folder = scratchFolder();
const csv = join(folder, 'trails.csv');
symlinkSync(resolve('node_modules'), join(folder, 'node_modules'));

// Bundling first saves each a second or two. These two need their files where they are.
const AS_THEY_ARE = ['demo', 'workers'];

async function run(name, ...args) {
  const source = `examples/${name}.ts`;
  const outfile = join(folder, `${name}.mjs`);
  const isBundled = !AS_THEY_ARE.includes(name);
  if (isBundled)
    await build({
      entryPoints: [source],
      outfile,
      bundle: true,
      packages: 'external',
      platform: 'node',
      format: 'esm',
    });
  const program = isBundled ? [outfile] : ['--import', 'tsx', source];
  return (await promisify(execFile)(process.execPath, [...program, ...args], { timeout: 60_000 })).stdout;
}

/** Each example, and what it must print. It must also exit by itself. */
const EXAMPLES = {
  demo: /Crêpe pan +31\.00 EUR.*The price changed: 34\.90 EUR → 27\.90 EUR/s,
  catalogue: /^(?:\{"name":.*\n){8}$/,
  'detail-pages':
    /^\{"name":"Copper kettle","url":"[^"]+","grams":1200,"part":"2200","about":"A fav.*\n(?:\{.*\n){7}$/,
  download: /^(?:.*\.svg: \d+ bytes\n){8}$/,
  markdown: /^# Copper kettle\n.*\n- Wash it \*\*by hand\*\*\n.*\| Weight \| 1200 g \|/s,
  'json-api': /^Copper kettle: 3490 cents\n(?:.* cents\n){7}$/,
  feed: /^(?:2026-01-\d\d .*\n){8}$/,
  'breadcrumbs-to-csv': /^Wrote 8 rows/,
  login: /Logged in\n.*Logged in again/s,
  'resumable-crawl': /finished: false, queued: \d+, done: 4.*finished: true, queued: 0, done: 11/s,
  redesign: /^name has collapsed\n.*Proposed: (?!.*css-).*gives back 8 of 8 records in full\n$/s,
  routes: /^(?:\w+: .*, \d+\.\d\d\n){8}$/,
  'custom-scheme': /page=2\n.*\n {2}Cast-iron teapot: 42\.50\n$/,
  workers: /Bamboo whisk: 9\.99 \(Tea\)/,
  'logs-and-metrics': /"type":"retry".*scrape_response_seconds_count\{status="200"\} 4/s,
};

const ARGUMENTS = { 'breadcrumbs-to-csv': [csv], download: [join(folder, 'photos')] };

test.concurrent.each(Object.entries(EXAMPLES))(
  '%s',
  async (name, printed) => {
    expect(await run(name, ...(ARGUMENTS[name] ?? []))).toMatch(printed);
    if (name === 'breadcrumbs-to-csv')
      expect(readFileSync(csv, 'utf8')).toContain('/products/cups,Shop > Coffee > Café cups & saucers\r\n');
  },
  90_000,
);

test('no example goes untested', () => {
  // The service tests run those that need Redis or Chromium.
  const tested = [...Object.keys(EXAMPLES), 'distributed-crawl', 'infinite-scroll'].map(
    (name) => `${name}.ts`,
  );
  expect(
    readdirSync('examples')
      .filter((name) => name.endsWith('.ts'))
      .sort(),
  ).toEqual(tested.sort());
});
