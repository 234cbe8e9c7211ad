import { isText } from 'domhandler';
import { isElement, type HtmlElement } from '../../markup/nodes.js';
import { firstOf } from '../../util/first-of.js';
import { alignValues, type Aligned } from './align.js';
import { typeOf, type Typed } from './column-types.js';
import { continuationsOf, type Continuations } from './continuations.js';
import { withHeaders } from './header-row.js';
import { most, sampleOf, SAMPLE } from './statistics.js';
import { tableColumns } from './table-columns.js';
import { partsOf } from './template.js';
import { READ, textNodesOf, valueByLabel } from './values.js';

/** A column with its values, before it has a name. */
export interface Found extends Aligned, Typed {
  /** Its value in each item, and those values that are there. */
  readonly values: (string | undefined)[];
  readonly texts: string[];
  /** Its element in each item. */
  readonly elements: (HtmlElement | undefined)[];
}

/** With more, the rare layouts would outweigh the usual ones. */
const MAX_RARE = 15;

/** The values that some records have in common, in the order of the page. */
export function findColumns(items: HtmlElement[]): Found[] {
  const continuations = continuationsOf(items);
  const elementsOf = (item: HtmlElement) => [item, ...(continuations.get(item) ?? []).filter(isElement)];
  const aligned =
    tableColumns(items) ??
    withHeaders(alignValues(new Map(withRareLayouts(items).map((item) => [item, elementsOf(item)]))), items);
  return [...aligned, ...bareTexts(items, continuations)].flatMap((column) => withValues(column, items));
}

/** The text that follows each record's element with no element of its own, as in a directory's index. */
function bareTexts(items: HtmlElement[], continuations: Continuations): Aligned[] {
  const gaps = [...continuations.values()];
  return (gaps[0] ?? []).flatMap((_, index): Aligned[] => {
    if (!most(gaps, ({ [index]: node }) => !!node && isText(node) && /[\p{L}\d]/u.test(node.data))) return [];
    const selector = `following-sibling::node()[${index + 1}][self::text()]`;
    const [record] = items as [HtmlElement];
    const element = firstOf(items, (item) => item.selectOne(selector));
    return element ? [{ holder: 'text', selectors: [selector], element, record, isList: false }] : [];
  });
}

const currencySignsOf = (item: HtmlElement): string[] => [item.text().replace(/\P{Sc}+/gu, '')];

/** A sample of the items, and the first to have each part that it lacks, such as the one product that is on sale. */
function withRareLayouts(items: HtmlElement[]): HtmlElement[] {
  if (items.length <= SAMPLE) return items;
  const sample = new Set(sampleOf(items, SAMPLE));
  const limit = sample.size + MAX_RARE;
  // Other amounts come first, as a wrong price is worst, and every item may have some class of its own.
  for (const marksOf of [currencySignsOf, partsOf]) {
    const seen = new Set([...sample].flatMap((item) => [...marksOf(item)]));
    for (const item of items) {
      if (sample.size >= limit) break;
      const { size } = seen;
      for (const mark of marksOf(item)) seen.add(mark);
      if (seen.size > size) sample.add(item);
    }
  }
  return items.filter((item) => sample.has(item));
}

function withValues(column: Aligned, items: HtmlElement[]): Found[] {
  const { selectors, label, holder } = column;
  const selector = selectors.join(', ');
  const elements = items.map((item) => {
    const matches = selector ? item.select(selector) : [item];
    const labelled = label && matches[0] ? valueByLabel(matches[0], label) : undefined;
    if (label) return holder === 'link' ? labelled?.selectOne('a') : labelled;
    // Like the field, it goes on to later matches if the first is empty.
    return matches.find(READ[holder]);
  });
  const present = elements.filter((element) => element !== undefined).filter(READ[holder]);
  if (present.length === 0) return [];
  return typeOf(column, present).map((typed) => {
    const wanted = new RegExp(typed.pattern ?? '^(.+)', 'su');
    const sourcesOf = (element: HtmlElement) =>
      typed.isTextNode
        ? textNodesOf(element)
        : [(typed.attribute ? element.attr(typed.attribute) : READ[holder](element)) ?? ''];
    const values = elements.map(
      (element) => element && firstOf(sourcesOf(element), (text) => wanted.exec(text)?.[1]),
    );
    return { ...column, ...typed, elements, values, texts: values.filter((value) => value !== undefined) };
  });
}
