import { isElement, type HtmlElement, type HtmlNode } from '../../markup/nodes.js';
import { normalizeSpace } from '../../markup/text.js';
import { omitUndefined } from '../../util/omit-undefined.js';
import { checkNode, selectFrom } from '../check-node.js';
import { pageLink } from '../page-link.js';
import { pixels } from './meta-tags.js';

/** One file of a `srcset`, with its width in pixels or its pixel density. */
export interface ImageSource {
  readonly url: string;
  readonly width?: number;
  readonly density?: number;
}

/** An image of a page. */
export interface PageImage {
  /** The largest file on offer. */
  readonly url: string;
  readonly alt?: string;
  readonly width?: number;
  readonly height?: number;
  /** Every file on offer: `src`, `srcset`, and those of an enclosing `<picture>`. */
  readonly sources: ImageSource[];
}

// A lazy loader keeps the real address in one of these, and a placeholder in `src`.
const SRC = 'data-src data-lazy-src data-original data-lazy data-lazyload data-echo data-url src'.split(' ');
const SRCSET = ['data-srcset', 'data-lazy-srcset', 'srcset'];

/**
 * The images at or below a node, each once, with absolute URLs. It sees through lazy loading and `<noscript>`
 * copies, and leaves out inline `data:` images and one-pixel trackers.
 *
 * @example
 * readImages(document).map(({ url }) => url);
 */
export function readImages(node: HtmlNode): PageImage[] {
  checkNode('readImages', node);
  const seen = new Set<string>();
  return selectFrom(node, 'img').flatMap((image) => {
    const own = [...plainSource(image), ...sourceSet(image)];
    const sources = [...new Map([...own, ...pictureSources(image)].map((each) => [each.url, each])).values()];
    const width = pixels(image.attribs.width);
    const height = pixels(image.attribs.height);
    const [best] = sources.toSorted((a, b) => sizeOf(b) - sizeOf(a));
    const isTracker = (width ?? 2) <= 1 && (height ?? 2) <= 1 && !image.attribs['data-src'];
    if (!best || isTracker || seen.has(best.url)) return [];
    for (const { url } of sources) seen.add(url);
    return omitUndefined({
      url: best.url,
      alt: normalizeSpace(image.attribs.alt ?? '') || undefined,
      width,
      height,
      sources,
    });
  });
}

const sizeOf = ({ width, density = 1 }: ImageSource): number => width ?? density;

function plainSource(image: HtmlElement): ImageSource[] {
  // Shopify themes keep a pattern such as `kettle_{width}x.jpg` in data-src.
  const written = SRC.map((name) => image.attribs[name]).filter((href) => !href?.includes('{'));
  const url = written.map((href) => pageLink(image, href)).find(Boolean);
  return url ? [{ url }] : [];
}

function pictureSources(image: HtmlElement): ImageSource[] {
  if (!isElement(image.parent) || image.parent.name !== 'picture') return [];
  const sources: HtmlElement[] = [];
  for (let node = image.prev; node && !(isElement(node) && node.name === 'img'); node = node.prev)
    if (isElement(node) && node.name === 'source') sources.push(node);
  return sources.reverse().flatMap(sourceSet);
}

// A URL may hold commas, so only one at its end or after its descriptor separates the candidates.
const CANDIDATE = /([^\s,]\S*)(?:(?<!,)\s([^,]*))?/g;

function sourceSet(element: HtmlElement): ImageSource[] {
  const srcset = SRCSET.map((name) => element.attribs[name]).find(Boolean) ?? '';
  return [...srcset.matchAll(CANDIDATE)].flatMap(([, href = '', descriptor = '']) => {
    const url = pageLink(element, href.replace(/(?<!,),+$/, ''));
    const [, size, unit] = /^([\d.]{1,8})([wx])/.exec(descriptor.trim()) ?? [];
    return url
      ? { url, ...(Number(size) > 0 && { [unit === 'w' ? 'width' : 'density']: Number(size) }) }
      : [];
  });
}
