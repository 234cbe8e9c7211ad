// Checks that whatever reads a site's text takes linear time on mangled input:
// npm run bench:linear -- [--cases 20] [--seed 1] [--repeats 20000] [--only WORD]
import { parseArgs } from 'node:util';
import fc from 'fast-check';
import { ScrapeError } from 'rxscrape';
import { attempt, readers } from '../test/read/mangled.js';
import { subjects } from './linear-subjects.js';

const { values } = parseArgs({
  options: {
    cases: { type: 'string', default: '20' },
    seed: { type: 'string', default: '1' },
    repeats: { type: 'string', default: '20000' },
    only: { type: 'string', default: '' },
  },
});

function cpuMs(read: () => unknown): number {
  const start = process.cpuUsage();
  attempt(read);
  return process.cpuUsage(start).user / 1000;
}

// Ten times the input costs a hundred times as much if the work is quadratic.
function isSlow(prepare: (times: number) => () => unknown, times: number): boolean {
  try {
    return cpuMs(prepare(times)) > 40 * cpuMs(prepare(Math.ceil(times / 10))) + 300;
  } catch (error) {
    // The page is too deep to be parsed for its reader.
    if (error instanceof ScrapeError && error.code === 'too-large') return isSlow(prepare, times >> 1);
    throw error;
  }
}

for (const [name, [prepare, start, parts]] of Object.entries({ ...readers, ...subjects })) {
  if (!name.includes(values.only)) continue;
  const units = fc.sample(
    fc.array(fc.constantFrom(...(parts as readonly string[])), { minLength: 1, maxLength: 3 }),
    {
      seed: Number(values.seed),
      numRuns: Number(values.cases),
    },
  );
  const slow = units
    .map((unit) => unit.join(''))
    .filter((unit) => isSlow((times) => prepare(start + unit.repeat(times)), Number(values.repeats)));
  console.log(`${name}: ${slow.length === 0 ? 'linear' : `SLOW on repeats of ${JSON.stringify(slow)}`}`);
  if (slow.length > 0) process.exitCode = 1;
}
