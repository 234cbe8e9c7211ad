// A calendar or an archive says the day or the year once, in a heading above the records that share it.
import { prevElementSibling } from 'domutils';
import { isElement, type HtmlElement } from '../../markup/nodes.js';
import { firstOf } from '../../util/first-of.js';
import { chosenClass } from '../selectors/simple-selectors.js';
import type { Aligned } from './align.js';

/** Each record searches back for its heading, which takes too long in a longer list. */
const MAX_RECORDS = 2000;
/** How far out from the records the headings may stand. */
const STEPS_UP = ['', '../', '../../'];
/** A longer text introduces the records, and does not name them. */
const MAX_HEADING = 60;

/** The column of the headings that divide some records, if every record has one and they differ. */
export function sectionColumn(items: HtmlElement[]): Aligned[] {
  const [record] = items;
  if (!record || items.length > MAX_RECORDS) return [];
  const column = firstOf(STEPS_UP, (up): Aligned | undefined => {
    const before = prevElementSibling(up ? (record.selectOne(`${up}.`) ?? record) : record);
    const test = isElement(before) ? testFor(before, up === '' ? record : undefined) : undefined;
    if (!test) return undefined;
    const selector = `${up}preceding-sibling::${test}[1]`;
    const headings = new Set(items.map((item) => item.selectOne(selector)));
    const texts = [...headings].map((heading) => (heading && !items.includes(heading) ? heading.text() : ''));
    const isDivided =
      new Set(texts).size > 1 && texts.every(({ length }) => length > 0 && length <= MAX_HEADING);
    const element = before as HtmlElement;
    return isDivided
      ? { holder: 'text', selectors: [selector], element, record, isList: false, isSection: true }
      : undefined;
  });
  return column ? [column] : [];
}

/** An XPath test for the elements like a heading. Beside a `record`, a row that spans or a class may make one too. */
function testFor(heading: HtmlElement, record: HtmlElement | undefined): string | undefined {
  const { name } = heading;
  if (/^h[2-6]$/.test(name)) return name;
  if (!record || !/^[a-z]+$/.test(name) || heading.selectOne('img, input, button')) return undefined;
  const named = chosenClass(heading) ?? '';
  if (/^[\w-]+$/.test(named) && !record.attribs.class?.includes(named))
    return `${name}[contains(@class, "${named}")]`;
  return heading.matches('tr:has(> [colspan]:only-child)') ? 'tr[count(*) = 1]' : undefined;
}
