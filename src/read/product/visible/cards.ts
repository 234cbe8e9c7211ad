import type { HtmlElement } from '../../../markup/nodes.js';
import { siblingGroups } from '../../repeated/groups.js';
import { containing, sizeOf, textIn, type Box, type Outline } from './outline.js';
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

function repeated(boxes: Box[], minSize: number): Box[] {
  const elements = boxes.map(({ element }) => element);
  const grouped = new Set(siblingGroups(elements, minSize).flat());
  return boxes.filter(({ element }) => grouped.has(element));
}
