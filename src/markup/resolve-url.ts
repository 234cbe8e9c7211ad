import { percentEncodeAfterEncoding } from '@exodus/bytes/whatwg.js';
import { parseUrl } from '../util/url.js';

const LINK_SCHEMES = new Set(['http:', 'https:', 'mailto:', 'tel:']);

/**
 * A link as an absolute URL. Scripts and other schemes than the page's own are no links, so that a web page
 * can never point a pipeline at a file or a database.
 */
export function resolveLink(
  href: string,
  page: { url?: string; baseUrl?: string; encoding?: string },
): string | undefined {
  const url = parseUrl(encodeQuery(href, page.encoding), page.baseUrl ?? page.url);
  return url && (LINK_SCHEMES.has(url.protocol) || page.url?.startsWith(url.protocol)) ? url.href : undefined;
}

// A browser sends a link's query in the encoding of its page.
function encodeQuery(href: string, encoding = 'UTF-8'): string {
  if (encoding.startsWith('UTF-') || encoding === 'replacement') return href;
  return href.replace(/^([^?#]*\?)([^#]*)/, (_, path: string, query: string) => {
    return (
      path + query.replace(/\P{ASCII}+/gu, (run) => percentEncodeAfterEncoding(encoding, run, ' "#\'<>'))
    );
  });
}
