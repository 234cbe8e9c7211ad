// Scores the readers on labelled public data: npm run score -- FOLDER [SET...] [--misses] [--held-out]
// It exits with 1 when a score is below its target or a set's data is missing. See docs/accuracy.md.
import { createHash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { listingMeasures } from './listings.js';
import type { Files, Measure, Verdict } from './measure.js';
import { pageMeasures } from './pages.js';
import { shopMeasures } from './shop.js';
import { structuredMeasures } from './structured.js';
import { textMeasures } from './text.js';

const measures = [
  ...shopMeasures,
  ...structuredMeasures,
  ...pageMeasures,
  ...textMeasures,
  ...listingMeasures,
];
const sets = [...new Set(measures.map(({ set }) => set))];

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { misses: { type: 'boolean' }, 'held-out': { type: 'boolean' } },
});
const [folder, ...chosen] = positionals;
if (folder === undefined || chosen.some((name) => !sets.includes(name))) {
  console.error(
    `usage: npm run score -- FOLDER [SET...] [--misses] [--held-out]\nThe sets are ${sets.join(', ')}.`,
  );
  process.exit(2);
}

const percent = (share: number): string => `${(100 * share).toFixed(1)}%`;

/** A third of the sites, chosen by a hash of their domain. */
function isHeldOut({ url = '', file = '' }: { url?: string; file?: string }): boolean {
  const original = url.replace(/^https?:\/\/web\.archive\.org\/web\/\w+\//, '');
  const labels = URL.canParse(original) ? new URL(original).hostname.split('.') : undefined;
  const site =
    labels?.slice(/^(?:co|com|org|gov|ac|net|edu)$/.test(labels.at(-2) ?? '') ? -3 : -2).join('.') ?? file;
  return createHash('sha1').update(site).digest().readUInt32BE(0) % 3 === 0;
}

function judge(measure: Measure, example: never, files: Files): Verdict {
  try {
    return measure.judge(example, files);
  } catch (error) {
    return { right: false, got: String(error), want: 'no error' };
  }
}

function score(measure: Measure, home: string): { line: string; passed: boolean } {
  const { index, target, leaveOut } = measure;
  if (!existsSync(join(home, index))) return { line: `no data at ${join(home, index)}`, passed: false };
  const files: Files = (name) => readFileSync(join(home, name));
  const all = (JSON.parse(files(index).toString()) as never[]).filter(
    (each) => (measure.applies?.(each) ?? true) && (!values['held-out'] || isHeldOut(each)),
  );
  const kept = all.filter((example) => !leaveOut?.when(example));
  const verdicts = kept.map((example) => ({ example, ...judge(measure, example, files) }));
  const misses = verdicts.flatMap(({ example, right, got, want }) => {
    const { file, text, id, note } = example as Record<string, unknown>;
    return right ? [] : JSON.stringify({ example: file ?? text ?? id ?? note, got, want });
  });
  if (values.misses) for (const miss of misses) console.log(`  ${measure.name} ${miss.slice(0, 1500)}`);

  // An example that threw has no counts, and scores nothing.
  const overall = measure.overall?.(verdicts.map(({ counts }) => counts ?? [0, 0, 1]));
  const share = overall ?? 1 - misses.length / kept.length;
  const passed = share >= (target ?? 0);
  const parts = [
    overall === undefined
      ? `${kept.length - misses.length}/${kept.length} (${percent(share)})`
      : `F1 ${share.toFixed(3)} on ${kept.length}`,
    target !== undefined && `${passed ? 'meets' : 'BELOW'} its target of ${percent(target)}`,
    leaveOut && `${all.length - kept.length} left out: ${leaveOut.why}`,
  ];
  return { line: parts.filter(Boolean).join('; '), passed };
}

for (const measure of measures.filter(({ set }) => chosen.length === 0 || chosen.includes(set))) {
  const { line, passed } = score(measure, join(folder, measure.set));
  console.log(`${measure.name.padEnd(22)}${line}`);
  if (!passed) process.exitCode = 1;
}
