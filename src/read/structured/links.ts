import type { HtmlElement, HtmlNode } from '../../markup/nodes.js';
import { normalizeSpace, visibleText } from '../../markup/text.js';
import { walk } from '../../markup/walk.js';
import { omitUndefined } from '../../util/omit-undefined.js';
import { checkNode, selectFrom } from '../check-node.js';
import { pageLink } from '../page-link.js';
import { tokens } from './items.js';

/** A link of a page. */
export interface PageLink {
  readonly url: string;
  /** Its text, or else the label that a screen reader would give it. */
  readonly text?: string;
  /** Its `rel` words in lower case, such as `nofollow`. */
  readonly rel: string[];
}

/**
 * The links at or below a node, in order and with absolute URLs. Scripts and malformed addresses are left out.
 *
 * @example
 * readLinks(document).filter(({ rel }) => !rel.includes('nofollow'));
 */
export function readLinks(node: HtmlNode): PageLink[] {
  checkNode('readLinks', node);
  return selectFrom(node, 'a[href], area[href]').flatMap((link) => {
    const url = pageLink(node, link.attribs.href) ?? (link.attribs.href === '' ? link.link() : undefined);
    return url
      ? omitUndefined({ url, text: labelOf(link), rel: tokens(link.attribs.rel?.toLowerCase()) })
      : [];
  });
}

// Tables and SVG let links nest, and each keeps only its own text.
const isLink = ({ name }: { name: string }): boolean => name === 'a' || name === 'area';

function labelOf(link: HtmlElement): string | undefined {
  let label = visibleText(link, isLink) || link.attribs['aria-label'] || link.attribs.alt;
  walk(link, {
    enter(node) {
      if (!('attribs' in node)) return false;
      if (node.name === 'img') label = node.attribs.alt;
      return !isLink(node);
    },
    done: () => !!label,
  });
  return normalizeSpace(label || (link.attribs.title ?? '')) || undefined;
}
