import type { HtmlElement } from '../../markup/nodes.js';
import { kindOf } from '../repeated/kind.js';
import { selectorsFor } from '../selectors/selectors-for.js';
import { isMeaningful, type PricedSelector } from '../selectors/simple-selectors.js';
import { continuationOf } from './continuation.js';
import { valuesIn, type Holder } from './values.js';

/** The same value in each of the sampled records. */
export interface Aligned {
  readonly holder: Holder;
  /** Absent if it is the record's own element. */
  readonly selector: string | undefined;
  /** What the selector finds first in each record that has the value. */
  readonly elements: HtmlElement[];
  /** Whether a record can have several. */
  readonly isList: boolean;
}

/** The elements of a value in each record. */
interface Slot {
  readonly holder: Holder;
  readonly byRecord: Map<HtmlElement, HtmlElement[]>;
}

const MIN_SHARE = 0.15;
const MAX_SLOTS = 60;
const MAX_SELECTORS = 60;

/** Finds the values that records have in common, and a selector for each that finds no other value in its place. */
export function alignValues(records: HtmlElement[]): Aligned[] {
  const slots = new Map<string, Slot>();
  for (const record of records) {
    const rest = continuationOf(record);
    for (const { key, holder, element } of [...valuesIn(record, ''), ...(rest ? valuesIn(rest, '+') : [])]) {
      const slot = slots.get(key) ?? { holder, byRecord: new Map<HtmlElement, HtmlElement[]>() };
      slot.byRecord.set(record, [...(slot.byRecord.get(record) ?? []), element]);
      slots.set(key, slot);
    }
  }
  const common = [...slots.values()]
    .filter(({ byRecord }) => byRecord.size >= records.length * MIN_SHARE)
    .slice(0, MAX_SLOTS);
  const taken = new Set(common.flatMap(({ byRecord }) => [...byRecord.values()].flat()));
  return common.flatMap((slot) => align(slot, records, taken) ?? []);
}

function align(
  { holder, byRecord }: Slot,
  records: HtmlElement[],
  taken: Set<HtmlElement>,
): Aligned | undefined {
  const [[record, [element]]] = [...byRecord] as [[HtmlElement, [HtmlElement]]];
  if (element === record)
    return { holder, selector: undefined, elements: [...byRecord.keys()], isList: false };
  const isList = holder === 'text' && [...byRecord.values()].some(({ length }) => length > 1);
  // In a record of another layout, an element with the same name is the same value.
  const isSameValue = (found: HtmlElement): boolean => {
    const [parent, expected] = [found.parent, element.parent] as [HtmlElement, HtmlElement];
    const isNamed =
      isMeaningful(kindOf(found).split('.')[1] ?? '') ||
      /^(?:h\d|img|time)$/.test(found.name) ||
      /^h\d$/.test(parent.name);
    return (
      kindOf(found) === kindOf(element) &&
      (isNamed || (!taken.has(found) && kindOf(parent) === kindOf(expected)))
    );
  };

  function agrees(css: string, each: HtmlElement): boolean {
    const wanted = byRecord.get(each);
    const found = each.selectOne(css);
    if (!wanted) return !found || isSameValue(found);
    return found === wanted[0] && (!isList || each.select(css).length === wanted.length);
  }

  const selector = candidatesFor(element, record).find(
    (css) => agrees(css, record) && records.every((each) => agrees(css, each)),
  );
  return selector === undefined
    ? undefined
    : { holder, selector, isList, elements: records.flatMap((each) => each.selectOne(selector) ?? []) };
}

function candidatesFor(element: HtmlElement, record: HtmlElement): string[] {
  const rest = continuationOf(record);
  if (rest === element) return [`+ ${rest.name}`];
  const isInRest = rest?.select(element.name).includes(element);
  // On the next page, a position or a bare tag may hold another value. Even a generated class is safer.
  const risk = ({ css, cost }: PricedSelector) =>
    cost + (/:nth|\+/.test(css) || !/[.#[]|\b(?:h\d|img|time)\b/.test(css) ? 7 : 0);
  const all = selectorsFor(element, rest && isInRest ? rest : record)
    .sort((a, b) => risk(a) - risk(b))
    .map(({ css }) => (rest && isInRest ? `+ ${rest.name} ${css}` : css));
  // The path from the record always finds the element, so it is never cut off.
  return all.filter((css, index) => index < MAX_SELECTORS || /^(?:\+ \w+ )?>/.test(css));
}
