import type { HtmlNode } from '../../markup/nodes.js';
import { normalizeSpace } from '../../markup/text.js';
import { detach } from '../../util/detach.js';

/** The name and content of every filled `<meta>` of a node's page, in order. Names are lower case. */
export function metaTags({ document }: HtmlNode): [name: string, content: string][] {
  return document.select('meta').flatMap(({ attribs }) => {
    const content = normalizeSpace(attribs.content ?? attribs.value ?? '');
    // Sites mix up `name` and `property`, and some give both.
    const names = [attribs.property, attribs.name, attribs['http-equiv']].join(' ').toLowerCase();
    const distinct = new Set(content ? names.split(/\s+/, 8).filter(Boolean) : []);
    return Array.from(distinct, (name): [string, string] => [detach(name), content]);
  });
}

/** Looks up the first of several meta tags that the page fills. */
export function metaLookup(node: HtmlNode): (...names: string[]) => string | undefined {
  const tags = new Map(metaTags(node).reverse());
  return (...names) => names.map((name) => tags.get(name)).find(Boolean);
}

/** A width or a height in pixels. */
export const pixels = (value: string | undefined): number | undefined =>
  /^\d{1,6}(?:px)?$/.test(value ?? '') ? parseInt(value ?? '', 10) : undefined;
