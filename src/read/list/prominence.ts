import type { HtmlElement } from '../../markup/nodes.js';
import { roleOf, type Role } from '../content/roles.js';
import { kindOf } from '../repeated/kind.js';
import type { Measure } from './measure.js';

const OUTSIDE_MAIN = 0.3;
const PROMINENCE: Partial<Record<Role, number>> = {
  landmark: 0.05,
  consent: 0.05,
  layout: 0.2,
  comments: 0.6,
  promotion: 0.7,
};

export type Entry = [element: HtmlElement, measure: Measure, parent: Measure];

export const isMain = ({ name, attribs }: HtmlElement): boolean => name === 'main' || attribs.role === 'main';

/** Sets the `prominence` and `proseBefore` of every element. */
export function placeAll(entries: Entry[], whole: Measure): void {
  const plainSize = ({ size, linked }: Measure) => size - linked;
  const roles = entries.map(([element, { texts }]) =>
    texts < 2 || element.name === 'form' ? undefined : roleOf(element),
  );
  const sizeByKind = new Map<string, number>();
  for (const [index, [element, measure]] of entries.entries())
    if (roles[index])
      sizeByKind.set(kindOf(element), (sizeByKind.get(kindOf(element)) ?? 0) + plainSize(measure));
  const main = entries.find(
    ([element, measure]) => isMain(element) && plainSize(measure) > plainSize(whole) / 20,
  )?.[1];

  let prose = 0;
  for (const [index, [element, measure, parent]] of entries.entries()) {
    const role = roles[index];
    // Whatever they are called, elements that hold much of the page's plain text are content.
    const isContent = (): boolean =>
      !/^(?:nav|footer)$/.test(element.name) &&
      (role !== 'consent' || measure.holdsMain) &&
      (sizeByKind.get(kindOf(element)) ?? 0) > plainSize(whole) * (measure.holdsMain ? 0.2 : 0.6);
    const isOutside = main && (measure.end < main.order || measure.order > main.end);
    const own = role && !isContent() ? PROMINENCE[role] : undefined;
    measure.prominence = Math.min(parent.prominence, own ?? 1, isOutside ? OUTSIDE_MAIN : 1);
    measure.proseBefore = prose;
    if (measure.isParagraph && measure.prominence === 1) prose += measure.own;
  }
}
