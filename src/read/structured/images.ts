import type { HtmlNode } from '../../markup/nodes.js';
import { normalizeSpace } from '../../markup/text.js';
import { omitUndefined } from '../../util/omit-undefined.js';
import { checkNode, selectFrom } from '../check-node.js';
import { pageLink } from '../page-link.js';
import { imageSources, largestOf, type ImageSource } from './image-sources.js';
import { pixels } from './meta-tags.js';

/** An image of a page. */
export interface PageImage {
  /** The URL of the largest version. */
  readonly url: string;
  readonly alt?: string;
  readonly width?: number;
  readonly height?: number;
  /** Every version: `src`, `srcset`, and those of an enclosing `<picture>`. */
  readonly sources: ImageSource[];
}

/**
 * The images at or below a node, each once, with absolute URLs. It finds the real URLs of lazy-loaded images and
 * `<noscript>` copies, and leaves out inline `data:` images and one-pixel trackers.
 *
 * @example
 * readImages(document).map(({ url }) => url);
 */
export function readImages(node: HtmlNode): PageImage[] {
  checkNode('readImages', node);
  const seen = new Set<string>();
  return selectFrom(node, 'img').flatMap((image) => {
    const sources = imageSources(image, (href) => pageLink(image, href));
    const width = pixels(image.attribs.width);
    const height = pixels(image.attribs.height);
    const best = largestOf(sources);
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
