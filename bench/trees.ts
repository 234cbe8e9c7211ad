// Checks that the fast lane gives parse5's trees: tsx bench/trees.ts [--cases 1000000] [--seed 1] [FOLDER...]
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { gunzipSync } from 'node:zlib';
import { decode } from '../src/markup/decode.js';
import { checkSoup, checkTrees } from '../test/markup/trees.js';

const { values, positionals: folders } = parseArgs({
  allowPositionals: true,
  options: { cases: { type: 'string', default: '1000000' }, seed: { type: 'string', default: '1' } },
});

for (const folder of folders) {
  const files = readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter((file) =>
    /\.html?(\.gz)?$/.test(file),
  );
  const fast = files.filter((file) => {
    const bytes = readFileSync(join(folder, file));
    try {
      return checkTrees(decode(file.endsWith('.gz') ? gunzipSync(bytes) : bytes, 'html').text);
    } catch (cause) {
      throw new Error(`${file} fails`, { cause });
    }
  });
  console.log(`${folder}: ${files.length} equal trees, ${fast.length} by the fast lane`);
}

const cases = Number(values.cases);
console.log(`tag soup: ${cases} equal trees, ${checkSoup(cases, Number(values.seed))} by the fast lane`);
