import { isElement, type HtmlElement } from '../../markup/nodes.js';
import { memoize } from '../../util/memoize.js';
import { kindOf } from '../repeated/kind.js';
import { ancestorsIn, MAX_DEPTH, selectorsFor } from '../selectors/selectors-for.js';
import { cssName, isMeaningful, type PricedSelector } from '../selectors/simple-selectors.js';
import type { Continuations } from './continuations.js';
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
const MAX_SLOTS = 40;
const MAX_SELECTORS = 60;

/** Finds the values that records have in common, and a selector for each that finds no other value in its place. */
export function alignValues(records: HtmlElement[], continuations: Continuations): Aligned[] {
  const slots = new Map<string, Slot>();
  const partsOf = (record: HtmlElement) => [record, ...(continuations.get(record) ?? []).filter(isElement)];
  for (const record of records) {
    const values = partsOf(record).flatMap((part, index) =>
      valuesIn(part, index ? `${index} ${kindOf(part)}` : ''),
    );
    for (const { key, holder, element } of values) {
      const slot = slots.get(key) ?? { holder, byRecord: new Map<HtmlElement, HtmlElement[]>() };
      slot.byRecord.set(record, [...(slot.byRecord.get(record) ?? []), element]);
      slots.set(key, slot);
    }
  }
  const common = [...slots.values()]
    .filter(({ byRecord }) => byRecord.size >= records.length * MIN_SHARE)
    .slice(0, MAX_SLOTS);
  const takenAs = memoize(
    (holder) =>
      new Set(common.flatMap((slot) => (slot.holder === holder ? [...slot.byRecord.values()].flat() : []))),
  );
  return common.flatMap((slot) => align(slot, records, takenAs(slot.holder), partsOf) ?? []);
}

function align(
  { holder, byRecord }: Slot,
  records: HtmlElement[],
  taken: Set<HtmlElement>,
  partsOf: (record: HtmlElement) => HtmlElement[],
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

  const firstMatches = new Map<HtmlElement, HtmlElement | undefined>();
  function agrees(css: string, each: HtmlElement): boolean {
    const wanted = byRecord.get(each);
    const found = each.selectOne(css);
    firstMatches.set(each, found);
    if (!wanted) return !found || isSameValue(found);
    return found === wanted[0] && (!isList || each.select(css).length === wanted.length);
  }

  // The record that refuted one selector usually refutes the next one too.
  let hardest = record;
  const selector = candidatesFor(element, partsOf(record)).find((css) => {
    const refuting = [hardest, ...records].find((each) => !agrees(css, each));
    hardest = refuting ?? hardest;
    return !refuting;
  });
  return selector === undefined
    ? undefined
    : { holder, selector, isList, elements: records.flatMap((each) => firstMatches.get(each) ?? []) };
}

/** `parts` are a record's own element and the siblings in which it goes on. */
function candidatesFor(element: HtmlElement, parts: HtmlElement[]): string[] {
  const around = [element, ...ancestorsIn(element.document, element, MAX_DEPTH)];
  const index = Math.max(
    0,
    parts.findIndex((part) => around.includes(part)),
  );
  const start = parts
    .slice(1, index + 1)
    .map((part) => `+ ${nameOf(part)} `)
    .join('');
  if (parts[index] === element) return [start.trim()];
  // On the next page, a position or a bare tag may hold another value. Even a generated class is safer.
  const risk = ({ css, cost }: PricedSelector) =>
    cost + (/:nth|\+/.test(css) || !/[.#[]|\b(?:h\d|img|time)\b/.test(css) ? 7 : 0);
  return (
    selectorsFor(element, parts[index] as HtmlElement)
      .sort((a, b) => risk(a) - risk(b))
      // The path from the record always finds the element, so it is never cut off.
      .filter(({ css }, rank) => rank < MAX_SELECTORS || css.startsWith('>'))
      .map(({ css }) => start + css)
  );
}

/** Its tag, with its class if all the records have it. */
function nameOf(part: HtmlElement): string {
  const [, name = ''] = kindOf(part).split('.');
  const isNamed = isMeaningful(name) && part.attribs.class?.split(/\s/).includes(name);
  return cssName(part.name) + (isNamed ? `.${cssName(name)}` : '');
}
