import type { HtmlElement } from '../../markup/nodes.js';
import { isHidden, normalizeSpace } from '../../markup/text.js';
import { pageLink } from '../page-link.js';
import { imageUrl } from '../structured/image-sources.js';
import { isLineNumbers } from './code-block.js';
import { destination, escapeText } from './escape.js';
import { ITALIC, STRONG, STRUCK, type Style } from './paragraph.js';

const EMPHASIS = new Map(
  Object.entries({
    b: STRONG,
    strong: STRONG,
    i: ITALIC,
    em: ITALIC,
    s: STRUCK,
    del: STRUCK,
    strike: STRUCK,
  }),
);
const CODE = new Set(['code', 'kbd', 'samp', 'tt']);
const WITHOUT_PROSE = new Set(['annotation', 'audio', 'canvas', 'select', 'svg', 'textarea', 'video']);

/** What a link to its own heading shows. Icon fonts use the private-use area. */
const PERMALINK_MARK = /^[¶§#🔗⚓\p{Co}]\uFE0F?$/u;

/** Whether an element is left out with all that is in it. */
export function isOmitted(element: HtmlElement, { link }: Style): boolean {
  const { name, attribs } = element;
  if (isHidden(element) || WITHOUT_PROSE.has(name)) return true;
  if (name === 'td' || name === 'pre') return isLineNumbers(element);
  if (name === 'button') return /copy|clipboard/i.test(attribs.class ?? '');
  return name === 'a' && !link && !!attribs.href?.includes('#') && PERMALINK_MARK.test(element.text());
}

/** The style of what is inside an element. */
export function styleInside(element: HtmlElement, style: Style, isInHeading: boolean): Style {
  const { name, attribs } = element;
  const emphasis = EMPHASIS.get(name);
  if (emphasis) return { ...style, emphasis: style.emphasis | emphasis };
  if (CODE.has(name)) return { ...style, code: style.code ?? element };
  // A heading's link within the page leads to itself, or to the table of contents.
  if (name !== 'a' || (isInHeading && attribs.href?.startsWith('#'))) return style;
  const url = pageLink(element, attribs.href);
  return url ? { ...style, link: { url } } : style;
}

/** An image with its real address, if it has one. */
export function imageMarkdown(element: HtmlElement): string | undefined {
  const url = imageUrl(element, (href) => pageLink(element, href));
  return url && `![${escapeText(normalizeSpace(element.attribs.alt ?? ''), true)}]${destination(url)}`;
}
