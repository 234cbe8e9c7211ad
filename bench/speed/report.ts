import type { Figures, Result } from './measure.js';

/** A figure that must stay on one side of a bound. */
export type Target = [
  what: string,
  value: number,
  side: 'at least' | 'at most' | 'under',
  bound: number,
  unit?: string,
];

export const count = (value: number): string => Math.round(value).toLocaleString('en-GB');

export const table = (head: string[], rows: string[][]): string =>
  [head, head.map((_, column) => (column === 0 ? '---' : '--:')), ...rows]
    .map((cells) => `| ${cells.join(' | ')} |`)
    .join('\n');

const FOUND = { titles: 'Titles', links: 'Links', characters: 'Characters' };

export function resultsTable(title: string, results: Record<string, Figures>): string {
  const columns = (Object.keys(FOUND) as (keyof typeof FOUND)[]).filter((found) =>
    Object.values(results).some((figures) => figures[found] > 0),
  );
  return table(
    [title, 'Time', 'CPU time', 'Peak memory', ...columns.map((found) => FOUND[found])],
    Object.entries(results).map(([name, figures]) => [
      name,
      `${figures.seconds.toFixed(1)} s`,
      `${figures.cpuSeconds.toFixed(1)} s`,
      `${count(figures.peakMb)} MB`,
      ...columns.map((found) => (figures[found] > 0 ? count(figures[found]) : '')),
    ]),
  );
}

/** How many times as long as rxscrape each peer took, in every round. */
export const ratiosTable = (ours: Result, peers: (readonly [string, Result])[]): string =>
  table(
    ["Time as a multiple of rxscrape's", ...ours.runs.map((_, round) => `Run ${round + 1}`)],
    peers.map(([name, { runs }]) => [
      name,
      ...ours.runs.map(({ seconds }, round) =>
        runs[round] ? `${(runs[round].seconds / seconds).toFixed(2)}×` : '',
      ),
    ]),
  );

const holds = ([, value, side, bound]: Target): boolean =>
  ({ 'at least': value >= bound, 'at most': value <= bound, under: value < bound })[side];

export const targetsTable = (targets: Target[]): string =>
  table(
    ['Ratio', 'Measured', 'Target', 'Holds'],
    targets.map((target) => {
      const [what, value, side, bound, unit = '×'] = target;
      return [what, value.toFixed(2) + unit, `${side} ${bound}${unit}`, holds(target) ? 'yes' : '**no**'];
    }),
  );

/**
 * Throws unless all did the same work. Parsers may differ by `tolerance`, as they disagree on what lies in
 * `noscript`, `template` and SVG, and on how to repair nested links.
 */
export function checkAgreement(results: Record<string, Figures>, pages: number, tolerance: number): void {
  const entries = Object.entries(results);
  for (const [name, figures] of entries) {
    // spider may lose its last callbacks, and reports only the distinct links within the site.
    const isSpider = name === 'spider';
    if (figures.pages > pages || figures.pages < pages * (isSpider ? 0.9 : 1))
      throw new Error(`${name} read ${figures.pages} pages of ${pages}`);
    if (name === 'fetch only') continue;
    for (const found of isSpider ? (['titles'] as const) : (['titles', 'links'] as const)) {
      const most = Math.max(...entries.map(([, other]) => other[found]));
      if (figures[found] < most * (figures.pages / pages) * (1 - tolerance))
        throw new Error(`${name} found ${figures[found]} ${found}, and another contender ${most}`);
    }
  }
}
