import type { HtmlElement, HtmlNode } from '../../markup/nodes.js';
import { isRepeated, pathGroups, type PathGroup } from '../repeated/groups.js';
import { isOpaque } from './measure.js';
import { groupBy } from './statistics.js';
import type { Parts } from './template.js';

const NEVER_RECORDS = /^(?:body|main|nav|footer|th|thead|option|label|button|pre|code|em|i)$/;

/** Elements of one kind that may be records, and a way to find others that may belong with them. */
export interface Group {
  readonly kind: string;
  readonly elements: HtmlElement[];
  readonly relatives: (template: Parts) => HtmlElement[];
}

/** Elements that repeat in one place, that have one class in several places, or that are siblings with one tag. */
export function groupsIn(root: HtmlNode): Group[] {
  const paths = pathGroups(root, isOpaque).filter((path) => !NEVER_RECORDS.test(tagOf(path)));
  const byKind = groupBy(paths, ({ kind }) => kind);
  const byParent = groupBy(paths, ({ parent }) => parent);
  const elementsOf = (some: PathGroup[]) => some.flatMap(({ elements }) => elements);

  const repeated = paths.filter(isRepeated).map((path): Group => {
    const { kind, elements, parent } = path;
    const siblings = () => byParent.get(parent)?.filter((other) => tagOf(other) === tagOf(path)) ?? [];
    const relatives = ({ size }: Parts) => {
      const near = new Set([
        ...(size > 2 ? siblings() : []),
        ...(size > (kind === tagOf(path) ? 7 : 3) ? (byKind.get(kind) ?? []) : []),
      ]);
      for (let outer: PathGroup | undefined = path; outer; outer = outer.parent) near.delete(outer);
      return elementsOf([...near]);
    };
    return { kind, elements, relatives };
  });
  const scattered = [
    ...[...byKind].filter(([kind]) => kind.includes('.')).map(([, same]) => same),
    ...[...byParent.values()].flatMap((same) => [
      ...groupBy(
        same.filter((path) => !isRepeated(path)),
        tagOf,
      ).values(),
    ]),
  ]
    .filter((same) => same.length > 2)
    .map((same): Group => ({ kind: same[0]?.kind ?? '', elements: elementsOf(same), relatives: () => [] }));
  return [...repeated, ...scattered];
}

const tagOf = ({ elements }: PathGroup): string => elements[0]?.name ?? '';
