import type { Layout } from './layout.js';
import { selfAndAncestors, sizeOf, textIn, type Box } from './outline.js';

/** The short texts of the product's own part of the page, from `above` characters over its title to `below` under it. */
export function linesOf(layout: Layout, above: number, below: number): Box[] {
  const from = layout.title?.start ?? 0;
  return layout.boxes.filter(
    (box) =>
      box.start > from - above &&
      box.start < from + below &&
      box.own !== '' &&
      sizeOf(box) <= 160 &&
      !layout.aside.has(box) &&
      !layout.hidden.has(box),
  );
}

/** A value that the page prints after a label, and how far below the title it stands. */
export interface LabelledText {
  readonly label: string;
  readonly value: string;
  readonly distance: number;
}

/** Each value is read in full, so their number bounds the work. */
const MAX_VALUES = 20;

/** The pattern for `labelledTexts`: one of these labels at the start of a line or a part of it, and then a colon or the end. */
export const labelPattern = (labels: string): RegExp =>
  new RegExp(
    `(?:^|[|,;(〈/•] ?)(${labels})[.\\p{Cf} ]{0,6}(?:[:：#№][:#\\p{Cf} ]{0,4}|$|(?<= )(?=[\\w./-]{0,30}\\d))`,
    'iu',
  );

/** The values of a label, as in `Brand: Hob` or in the next cell of a table, the nearest to the title first. */
export function labelledTexts(layout: Layout, pattern: RegExp): LabelledText[] {
  const { boxes, title } = layout;
  const found: LabelledText[] = [];
  for (const box of boxes) {
    if (
      box.own === '' ||
      sizeOf(box) > 160 ||
      layout.aside.has(box) ||
      /^(?:a|option|button)$/.test(box.element.name)
    )
      continue;
    const text = textIn(layout, box);
    const match = pattern.exec(text);
    if (!match || selfAndAncestors(box, 5).some(({ names }) => /filter|facet/.test(names))) continue;
    const value = text.slice(match.index + match[0].length) || textAfter(layout, box);
    const distance = title ? layout.distance(title, box) : box.start;
    // Menus and filters stand above the title.
    if (distance > -300 && found.length < MAX_VALUES)
      found.push({ label: match[1] ?? '', value: value.replace(/\p{Cf}/gu, '').trim(), distance });
  }
  return found.sort((a, b) => Math.abs(a.distance) - Math.abs(b.distance));
}

/** The text that follows a label, up to the end of its line or cell. */
function textAfter({ boxes, text }: Layout, label: Box): string {
  const start = label.end + (/^[ :：\p{Cf}]*/u.exec(text.slice(label.end, label.end + 9))?.[0].length ?? 0);
  let end = Math.min(label.parent && label.parent.end > start ? label.parent.end : Infinity, start + 80);
  for (const box of boxes.slice(label.index + 1, label.index + 30)) {
    if (box.end <= start && box.start <= start) continue;
    // In a row of headers, the next cell is another label.
    if (box.element.name === 'th' && label.element.name === 'th') return '';
    end = Math.min(end, box.start <= start ? box.end : box.start);
  }
  return text.slice(start, end);
}
