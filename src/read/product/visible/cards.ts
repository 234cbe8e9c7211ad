import type { HtmlElement } from '../../../markup/nodes.js';
import { countBy, containing, sizeOf, textIn, type Box, type Outline } from './outline.js';
import { PRICE_NAME } from './patterns.js';

/** Whether an element is a link to another page. */
export const isPageLink = ({ name, attribs }: HtmlElement): boolean =>
  name === 'a' && !/^\s*(?:#|javascript:|$)/i.test(attribs.href ?? '');

/** The teasers of a list or a carousel: like siblings that each have a link, a picture and a figure, or a heading and a price. */
export function cardsIn(outline: Outline): Set<Box> {
  const linked = containing(outline, ({ element }) => isPageLink(element));
  const pictured = containing(outline, ({ element }) => element.name === 'img');
  const headed = containing(outline, ({ element }) => /^h[2-6]$/.test(element.name));
  const priced = containing(outline, ({ names }) => PRICE_NAME.test(names));
  const small = outline.boxes.filter((box) => sizeOf(box) >= 4 && sizeOf(box) <= 500);
  return new Set([
    ...repeated(
      small.filter((box) => linked.has(box) && pictured.has(box) && /\p{Nd}/u.test(textIn(outline, box))),
      3,
    ),
    ...repeated(
      small.filter((box) => headed.has(box) && priced.has(box)),
      2,
    ),
  ]);
}

/** The boxes of which a parent has at least so many with the same tag and first class. */
function repeated(boxes: Box[], times: number): Box[] {
  const kindOf = ({ parent, element }: Box): string =>
    [parent?.index, element.name, element.attribs.class?.trim().split(/\s/, 1)].join(' ');
  const counts = countBy(boxes, kindOf);
  return boxes.filter((box) => (counts.get(kindOf(box)) ?? 0) >= times);
}
