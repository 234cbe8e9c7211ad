// A list may show only its first records, and hide the others until "Show more" is pressed.
import { nextElementSibling } from 'domutils';
import { isElement, type HtmlElement } from '../../markup/nodes.js';
import { isSegment } from '../../markup/streamed-segments.js';
import { isHidden } from '../../markup/text.js';
import { kindOf } from '../repeated/kind.js';
import { leadsAway } from './links.js';
import { most, SAMPLE, sampleOf } from './statistics.js';
import { CLOSE, likeness, partsOf, templateOf, widthOf } from './template.js';

/** What a script fills in, in a hidden copy from which it makes new records. */
const PLACEHOLDER = /\{\{|\$\{|<%|\{\w+\}/;

/** Whether a record is hidden, itself or with the element that holds it. */
export const isCollapsed = (record: HtmlElement): boolean =>
  isHidden(record) || (isElement(record.parent) && isHidden(record.parent) && !isSegment(record.parent));

const linksOf = (record: HtmlElement): string[] =>
  [record, ...record.select('a')].map(({ attribs }) => attribs.href ?? '').filter(leadsAway);

/** The records, and the hidden ones that follow them in their own box or in the next. A copy for another screen size adds none. */
export function withCollapsed(items: HtmlElement[]): HtmlElement[] {
  const [first] = items;
  if (!first || isCollapsed(first)) return items;
  const hidden = hiddenAfter(items).filter((each) => each.name === first.name);
  // Where cells span rows, those of a hidden row have no known column.
  if (hidden.length === 0 || items.some((item) => item.selectOne('> [rowspan]'))) return items;
  const sample = sampleOf(items, SAMPLE);
  // What is hidden right after most records holds their details.
  const details = new Set<unknown>(hidden);
  if (most(sample, (item) => details.has(nextElementSibling(item)))) return items;
  const template = templateOf(sample.map(partsOf));
  const formOf = (item: HtmlElement) => `${kindOf(item)} ${widthOf(item)}`;
  const forms = new Set(sample.map(formOf));
  const known = new Set(items.flatMap((item) => [item.text(), ...linksOf(item)]));
  const isNew = (value: string) => known.size < known.add(value).size;
  // A blank form or a notice lacks the link or the figures that every record has.
  const haveLinks = sample.every((item) => linksOf(item).length > 0);
  const content = sample.every((item) => /\d/.test(item.text())) ? /\d/ : /[\p{L}\d]/u;
  const more = hidden.filter(
    (each) =>
      forms.has(formOf(each)) &&
      likeness(partsOf(each), template) >= CLOSE &&
      content.test(each.text()) &&
      !PLACEHOLDER.test(each.text()) &&
      isNew(each.text()) &&
      (!haveLinks || linksOf(each).filter(isNew).length > 0),
  );
  return [...items, ...more];
}

/** The hidden elements that follow the items or their parents, and the children of those. */
function hiddenAfter(items: HtmlElement[]): HtmlElement[] {
  const starts = new Set([...items, ...items.map(({ parent }) => parent)]);
  const boxes = new Set([...starts].map((start) => start?.parent));
  return [...boxes].flatMap((box) => {
    const siblings = box?.children.filter(isElement) ?? [];
    return siblings
      .slice(siblings.findIndex((each) => starts.has(each)))
      .filter(isHidden)
      .flatMap((each) => [each, ...each.children.filter(isElement)]);
  });
}
