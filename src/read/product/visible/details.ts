import type { HtmlDocument } from '../../../markup/nodes.js';
import { detach } from '../../../util/detach.js';
import { parseUrl } from '../../../util/url.js';
import { availabilityIn } from '../availability.js';
import type { Availability } from '../product.js';
import type { Layout } from './layout.js';
import { selfAndAncestors, sizeOf, textIn, type Box } from './outline.js';
import { NUMBER_NAME, SKU_LABEL } from './patterns.js';

/** The short texts of the product's own part of the page, from just above its title to `reach` characters below. */
function linesOf(layout: Layout, reach: number): Box[] {
  const from = layout.title?.start ?? 0;
  return layout.boxes.filter(
    (box) =>
      box.start > from - 100 &&
      box.start < from + reach &&
      box.own !== '' &&
      sizeOf(box) <= 80 &&
      !layout.aside.has(box) &&
      !layout.hidden.has(box),
  );
}

/** What the page says about stock, or else what its buy button does. */
export function visibleAvailability(layout: Layout): Availability | undefined {
  const { title, buyButton } = layout;
  const reach = buyButton ? Math.min(3000, buyButton.end - (title?.start ?? 0) + 200) : 1500;
  const canBuy = !!buyButton && buyButton.element.attribs.disabled === undefined;
  // One size that is sold out says nothing about the others, and themes print every badge but show one.
  const isChoice = ({ element, names }: Box): boolean =>
    /^(?:option|label)$/.test(element.name) ||
    /size|swatch|variant|option/.test(names) ||
    (canBuy && names.includes('badge'));
  const stated = linesOf(layout, reach)
    .filter((box) => !selfAndAncestors(box, 3).some(isChoice))
    .map((box) => availabilityIn(textIn(layout, box)))
    .find(Boolean);
  return stated ?? (canBuy ? 'InStock' : undefined);
}

/** The article number that the page prints. */
export function visibleSku(layout: Layout): string | undefined {
  for (const box of linesOf(layout, 5000)) {
    const own = textIn(layout, box);
    if (/[- ]sku[- ]/.test(box.names) && /^(?=.*\d)[\w./-]{3,40}$/.test(own)) return detach(own);
    const match = SKU_LABEL.exec(`${own} ${layout.text.slice(box.end, box.end + 45)}`);
    if (match?.[1] && match.index < own.length) return detach(match[1]);
  }
  return undefined;
}

/** The number in the page's address that the page's own forms or attributes also know the product by. */
export function numberInUrl(document: HtmlDocument): string | undefined {
  const url = parseUrl(document.url ?? '');
  const numbers = new Set(
    `${url?.pathname ?? ''}${url?.search ?? ''}`.match(/[a-z\d]+/gi)?.filter((part) => /\d{4}/.test(part)),
  );
  if (numbers.size === 0) return undefined;
  for (const { attribs } of document.select('*')) {
    for (const [name, value] of Object.entries(attribs)) {
      if (
        numbers.has(value) &&
        NUMBER_NAME.test(name === 'value' ? (attribs.name ?? attribs.id ?? '') : name)
      )
        return detach(value);
    }
  }
  return undefined;
}
