import { isText, type AnyNode } from 'domhandler';
import { decodeHTMLStrict } from 'entities/decode';
import { escapeAttribute, escapeText } from 'entities/escape';
import { isElement, type HtmlElement } from '../../markup/nodes.js';
import { rawText, normalizeSpace } from '../../markup/text.js';
import { walk } from '../../markup/walk.js';
import { fromHtml, fromPlainText, urlOf, type RichText } from './values.js';

/** The base URL inside an element, after its `xml:base`. */
export const baseIn = (element: HtmlElement, outer: string | undefined): string | undefined =>
  urlOf(element.attribs['xml:base'], outer) ?? outer;

/** An element's text as written, such as an id, a URL or a date. */
export const valueOf = (element: HtmlElement): string | undefined =>
  normalizeSpace(rawText(element)) || undefined;

/** A name or a category. Feeds use HTML's entities in them, which XML does not know. */
export const labelOf = (element: HtmlElement): string | undefined =>
  normalizeSpace(decodeHTMLStrict(rawText(element))) || undefined;

// RSS does not say whether a title is HTML, and "The <blink> tag" is not.
const SURELY_HTML = /<\/[a-z]\w*>|<(?:br ?\/?>|img )/i;

/** The writing in an element. Atom states its type; in RSS, `usually` says what such an element holds. */
export function richTextOf(
  element: HtmlElement,
  usually: 'text' | 'html' | 'xhtml' | 'either',
  base?: string,
): RichText {
  const { type = usually, mode } = element.attribs;
  if (element.children.some(isElement) || (type.includes('xhtml') && !mode))
    return fromHtml(markupOf(element, type.includes('xhtml')), baseIn(element, base));
  const isEncoded = mode === 'base64' || type === 'application/octet-stream';
  const text = isEncoded ? Buffer.from(rawText(element), 'base64').toString() : rawText(element);
  if (type.includes('html') || (type === 'either' && SURELY_HTML.test(text)))
    return fromHtml(text, baseIn(element, base));
  if (/^(?:image|audio|video)\/|\/pdf$/.test(type)) return fromPlainText('');
  return fromPlainText(type === 'either' ? decodeHTMLStrict(text) : text);
}

/** Elements inside a feed's element, written as HTML. Outside XHTML, the text between them may be HTML too. */
function markupOf(root: HtmlElement, isXhtml: boolean): string {
  const [first, second] = root.children.filter((child) => !isText(child) || child.data.trim());
  // Atom wraps XHTML in a div that is not part of it.
  const content = isXhtml && !second && isElement(first) && tagOf(first) === 'div' ? first : root;
  let markup = '';
  walk(content, {
    enter(node) {
      if (isText(node)) markup += isXhtml ? escapeText(node.data) : node.data;
      if (!isElement(node)) return false;
      const attributes = Object.entries(node.attribs).map(
        ([name, value]) => ` ${name}="${escapeAttribute(value)}"`,
      );
      markup += `<${tagOf(node)}${attributes.join('')}>`;
      return true;
    },
    leave(node: AnyNode) {
      // HTML reads </br> as a second line break.
      if (isElement(node) && tagOf(node) !== 'br') markup += `</${tagOf(node)}>`;
    },
  });
  return markup;
}

/** An element's name without its prefix. */
export const tagOf = ({ name }: HtmlElement): string => name.slice(name.indexOf(':') + 1).toLowerCase();
