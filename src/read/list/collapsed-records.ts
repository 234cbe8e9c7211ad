// A list may show only its first records, and hide the others until "Show more" is pressed.
import { isElement, type HtmlElement } from '../../markup/nodes.js';
import { isSegment } from '../../markup/streamed-segments.js';
import { isHidden } from '../../markup/text.js';
import { kindOf } from '../repeated/kind.js';
import { SAMPLE, sampleOf } from './statistics.js';
import { CLOSE, likeness, partsOf, templateOf } from './template.js';

/** What a script fills in, in a hidden copy from which it makes new records. */
const PLACEHOLDER = /\{\{|\$\{|<%|\{\w+\}/;

/** Whether a record is hidden, itself or with the element that holds it. */
export const isCollapsed = (record: HtmlElement): boolean =>
  isHidden(record) || (isElement(record.parent) && isHidden(record.parent) && !isSegment(record.parent));

const identityOf = (record: HtmlElement): string =>
  record.attribs.href ?? record.selectOne('a[href]:not([href^="#"])')?.attribs.href ?? record.text();

/** The records, and the hidden ones that follow them in their own box or in the next. A copy for another screen size adds none. */
export function withCollapsed(items: HtmlElement[]): HtmlElement[] {
  const [first] = items;
  if (!first || isCollapsed(first)) return items;
  const hidden = hiddenAfter(items).filter((each) => each.name === first.name);
  if (hidden.length === 0) return items;
  const sample = sampleOf(items, SAMPLE);
  const template = templateOf(sample.map(partsOf));
  const widthOf = ({ name, children }: HtmlElement) =>
    name === 'tr' ? children.filter(isElement).length : 0;
  const forms = new Set(sample.map((item) => `${kindOf(item)} ${widthOf(item)}`));
  const known = new Set(items.map(identityOf));
  const more = hidden.filter(
    (each) =>
      forms.has(`${kindOf(each)} ${widthOf(each)}`) &&
      likeness(partsOf(each), template) >= CLOSE &&
      /[\p{L}\d]/u.test(each.text()) &&
      !PLACEHOLDER.test(each.text()) &&
      known.size < known.add(identityOf(each)).size,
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
