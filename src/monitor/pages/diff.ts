import { diffArrays } from 'diff/lib/diff/array.js';
import { withoutSpace } from './same-text.js';

/** In characters: the whole diff, one run of removed or added lines, one line, and the context on a line. */
const MAX = { diff: 10_000, run: 3000, line: 400, context: 80 };

/** Past these the search for the shortest diff stops, and a linear comparison takes over. */
const SEARCH = { changedLines: 1000, comparisons: 20_000_000 };

/** One place that changed, and the unchanged line before it. */
interface Hunk {
  readonly context?: string;
  readonly removed: string[];
  readonly added: string[];
}

/** The differences between two texts, for people: `- ` and `+ ` lines, below an unchanged line that places them. */
export function diffText(before: string, after: string): string {
  const old = linesOf(before);
  const now = linesOf(after);
  const found = shortestHunks(old, now);
  // It finds none if it gives up, or if only a space among digits has moved.
  const hunks = found.length > 0 ? found : [unorderedHunk(old, now)];
  const shown: string[] = [];
  let size = 0;
  for (const hunk of hunks) {
    const text = formatHunk(hunk);
    if ((size += text.length + 1) > MAX.diff - MAX.context) break;
    shown.push(text);
  }
  const left = hunks.length - shown.length;
  return [...shown, ...(left > 0 ? [`… and ${left} more ${left === 1 ? 'change' : 'changes'}`] : [])].join(
    '\n',
  );
}

/** A long paragraph is split into sentences, so that the diff can show the one that changed. */
const linesOf = (text: string): string[] =>
  text
    .split('\n')
    .flatMap((line) => (line.length > MAX.line ? line.split(/(?<=[.!?]) |(?<=[。！？]|\},)/) : line))
    .filter(Boolean);

function shortestHunks(old: string[], now: string[]): Hunk[] {
  // At worst, the search compares every line once for each line that has changed.
  const maxEditLength = Math.min(
    SEARCH.changedLines,
    Math.ceil(SEARCH.comparisons / (old.length + now.length)),
  );
  const parts = diffArrays(old.map(withoutSpace), now.map(withoutSpace), { maxEditLength }) ?? [];
  const hunks: Hunk[] = [];
  let hunk: Hunk = { removed: [], added: [] };
  let oldAt = 0;
  let nowAt = 0;
  for (const { added, removed, count } of parts) {
    if (removed) hunk.removed.push(...old.slice(oldAt, oldAt + count));
    else if (added) hunk.added.push(...now.slice(nowAt, nowAt + count));
    else {
      hunks.push(hunk);
      hunk = { context: now[nowAt + count - 1], removed: [], added: [] };
    }
    if (!added) oldAt += count;
    if (!removed) nowAt += count;
  }
  // Lines that were only broken in other places have not changed.
  return [...hunks, hunk].filter(
    ({ removed, added }) => withoutSpace(removed.join('')) !== withoutSpace(added.join('')),
  );
}

/** The lines that only one text has. If there are none, the order has changed, from the first line that differs. */
function unorderedHunk(old: string[], now: string[]): Hunk {
  const removed = subtract(old, now);
  const added = subtract(now, old);
  if (removed.length + added.length > 0) return { removed, added };
  const start = old.findIndex((line, index) => line !== now[index]);
  return { removed: old.slice(start), added: now.slice(start) };
}

function subtract(lines: string[], others: string[]): string[] {
  const counts = new Map<string, number>();
  for (const line of others) counts.set(line, (counts.get(line) ?? 0) + 1);
  return lines.filter((line) => {
    const count = counts.get(line) ?? 0;
    counts.set(line, count - 1);
    return count <= 0;
  });
}

function formatHunk({ context, removed, added }: Hunk): string {
  const heading = context === undefined ? [] : [`  ${excerpt(context, 0, MAX.context)}`];
  return [...heading, ...formatRun('-', removed, added), ...formatRun('+', added, removed)].join('\n');
}

function formatRun(sign: string, lines: string[], others: string[]): string[] {
  const shown: string[] = [];
  let size = 0;
  for (const [index, line] of lines.entries()) {
    if (size > MAX.run) return [...shown, `${sign} … and ${lines.length - index} more`];
    // A line that is too long is shown from just before its first difference.
    const other =
      line.length > MAX.line ? others.find((each) => each.startsWith(line.slice(0, MAX.context))) : '';
    const text = `${sign} ${excerpt(line, sharedLength(line, other ?? '') - MAX.context, MAX.line)}`;
    shown.push(text);
    size += text.length + 1;
  }
  return shown;
}

function sharedLength(a: string, b: string): number {
  let length = 0;
  while (length < a.length && a[length] === b[length]) length++;
  return length;
}

function excerpt(line: string, from: number, length: number): string {
  const start = Math.max(0, from);
  // Half of an emoji is no text.
  const text = line.slice(start, start + length).replace(/\p{Cs}/gu, '');
  return `${start > 0 ? '…' : ''}${text}${start + length < line.length ? '…' : ''}`;
}
