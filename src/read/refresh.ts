import type { ScrapeResponse } from '../errors/scrape-error.js';
import { latin1 } from '../markup/declared-encoding.js';
import { formatOf } from '../markup/decode.js';
import { readHtml } from '../markup/read-html.js';
import { parseUrl } from '../util/url.js';

const SEARCHED_BYTES = 64 * 1024;
const IMMEDIATE = /^\s*(?:0+(?:\.\d*)?|\.\d+)(?:\s*[;,]\s*|\s+)(?:url\s*=\s*)?(?:"([^"]*)|'([^']*)|(.*))/is;

/** Many pages reload themselves after minutes, and need no parse. The others have a `content` that begins so. */
const MAY_BE_IMMEDIATE = /content\s*=[\s"'\x80-\xff]*(?:&|[0.][\d.]*[\s;,&\x80-\xff])/i;

/** The web address that a `Refresh` header or `<meta http-equiv=refresh>` sends a browser to at once. */
export function refreshTarget({ url, headers, body }: ScrapeResponse): string | undefined {
  const contentType = headers['content-type'];
  if (formatOf(contentType) !== 'html') return undefined;
  if (headers.refresh) return targetOf(headers.refresh, url);
  const start = latin1(body, SEARCHED_BYTES);
  // JSON is often labelled as HTML, and may quote some.
  if (!/http-equiv\s*=\s*["']?refresh/i.test(start) || /^\s*[[{]/.test(start)) return undefined;

  const parsed = body.subarray(0, SEARCHED_BYTES + 4096);
  if (!MAY_BE_IMMEDIATE.test(latin1(parsed))) return undefined;
  const document = readHtml(parsed, { url, contentType });
  const meta = document
    .select('meta[http-equiv=refresh i][content]')
    .find((each) => !each.closest('noscript'));
  return targetOf(meta?.attr('content') ?? '', document.baseUrl);
}

function targetOf(content: string, base: string | undefined): string | undefined {
  const [, double, single, bare] = IMMEDIATE.exec(content) ?? [];
  const href = (double ?? single ?? bare)?.trim();
  const url = href && !href.startsWith('#') ? parseUrl(href, base) : undefined;
  return url && /^https?:$/.test(url.protocol) ? url.href : undefined;
}
