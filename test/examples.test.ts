import { execFile } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { scratchFolder } from './support/daemon.js';

const csv = join(scratchFolder(), 'trails.csv');
const run = async (name, ...args) =>
  (
    await promisify(execFile)(process.execPath, ['--import', 'tsx', `examples/${name}.ts`, ...args], {
      timeout: 60_000,
    })
  ).stdout;

/** Each example, and what it must print. It must also exit by itself. */
const EXAMPLES = {
  demo: /Crêpe pan +31\.00 EUR.*The price changed: 34\.90 EUR → 27\.90 EUR/s,
  catalogue: /^(?:\{"name":.*\n){8}$/,
  'json-api': /^Copper kettle: 3490 cents\n(?:.* cents\n){7}$/,
  feed: /^(?:2026-01-\d\d .*\n){8}$/,
  'breadcrumbs-to-csv': /^Wrote 8 rows/,
  login: /Logged in\n.*Logged in again/s,
  'resumable-crawl': /finished: false, queued: \d+, done: 4.*finished: true, queued: 0, done: 11/s,
  'custom-scheme': /page=2\n.*\n {2}Cast-iron teapot: 42\.50\n$/,
  workers: /Bamboo whisk: 9\.99 \(Tea\)/,
  'logs-and-metrics': /"type":"retry".*scrape_response_seconds_count\{status="200"\} 4/s,
};

test.concurrent.each(Object.entries(EXAMPLES))(
  '%s',
  async (name, printed) => {
    const writesCsv = name === 'breadcrumbs-to-csv';
    expect(await run(name, ...(writesCsv ? [csv] : []))).toMatch(printed);
    if (writesCsv)
      expect(readFileSync(csv, 'utf8')).toContain('/products/cups,Shop > Coffee > Café cups & saucers\r\n');
  },
  90_000,
);

test('no example goes untested', () => {
  // The service tests run that one, as it needs Redis, and the price-watch service too.
  const tested = [...Object.keys(EXAMPLES), 'distributed-crawl'].map((name) => `${name}.ts`);
  expect(
    readdirSync('examples')
      .filter((name) => name.endsWith('.ts'))
      .sort(),
  ).toEqual(tested.sort());
});
