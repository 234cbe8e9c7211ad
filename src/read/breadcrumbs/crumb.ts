import type { HtmlNode } from '../../markup/nodes.js';
import { pageLink } from '../page-link.js';

/** A crumb of a trail, before it has its position. */
export interface Crumb {
  readonly text: string;
  readonly url?: string;
}

/** No real trail is longer, so anything that is must be a menu. */
export const MAX_CRUMBS = 20;

/** No crumb has a longer name, so anything that does must be prose. */
export const MAX_NAME = 300;

/** Where a crumb leads. `#` and scripts lead nowhere. */
export function crumbUrl(node: HtmlNode, href: string | undefined): string | undefined {
  const url = href?.trim().startsWith('#') ? undefined : pageLink(node, href);
  return url && /^(?:mailto|tel):/.test(url) ? undefined : url;
}
