import type { Figures } from './measure.js';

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

export const resultsTable = (title: string, results: Record<string, Figures>): string =>
  table(
    [title, 'Time', 'CPU time', 'Peak memory', 'Titles', 'Links'],
    Object.entries(results).map(([name, { seconds, cpuSeconds, peakMb, titles, links }]) => [
      name,
      `${seconds.toFixed(1)} s`,
      `${cpuSeconds.toFixed(1)} s`,
      `${count(peakMb)} MB`,
      ...[titles, links].map((found) => (links > 0 ? count(found) : '')),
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
    if (figures.pages !== pages) throw new Error(`${name} read ${figures.pages} pages of ${pages}`);
    if (name === 'fetch only') continue;
    for (const found of ['titles', 'links'] as const) {
      const most = Math.max(...entries.map(([, other]) => other[found]));
      if (figures[found] < most * (1 - tolerance))
        throw new Error(`${name} found ${figures[found]} ${found}, and another contender ${most}`);
    }
  }
}
