import type { HtmlNode } from '../markup/nodes.js';
import { detach } from '../util/detach.js';

/** A URL of the page made absolute. On a page that has no address, a relative one stays as written. */
export function pageLink({ document }: HtmlNode, href: string | undefined): string | undefined {
  const written = href?.trim();
  if (!written) return undefined;
  const isRelative = document.baseUrl === undefined && !/^[a-z][\w+.\t\n\r-]*:|^\p{Cc}/iu.test(written);
  return isRelative ? detach(written) : document.resolve(written);
}
