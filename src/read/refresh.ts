import type { ScrapeResponse } from '../errors/scrape-error.js';
import { latin1 } from '../markup/declared-encoding.js';
import { formatOf } from '../markup/decode.js';
import { readHtml } from '../markup/read-html.js';
import { parseUrl } from '../util/url.js';

const SEARCHED_BYTES = 64 * 1024;
const MAX_LINK_DELAY_SECONDS = 30;
const REFRESH =
  /^\s*(?:(\d+)(?:\.[\d.]*)?|\.[\d.]*)(?:\s*[;,]|\s)\s*(?:url\s*=\s*)?(?:"([^"]*)|'([^']*)|(\S.*)|$)/is;

/** Many pages reload themselves after minutes, and need no parse. An immediate refresh has a `content` like this. */
const MAY_BE_IMMEDIATE = /content\s*=[\s"'\x80-\xff]*(?:&|[0.][\d.]*[\s;,&\x80-\xff])/i;

/** The web address that a `Refresh` header or `<meta http-equiv=refresh>` sends a browser to at once. */
export function refreshTarget(response: ScrapeResponse): string | undefined {
  const refresh = findRefresh(response, (source) => MAY_BE_IMMEDIATE.test(source));
  return refresh?.delaySeconds === 0 ? refresh.url : undefined;
}

/**
 * The web address that a page's refresh leads to, so that a crawl can follow it as a link. A long delay gives none:
 * that is usually a session timeout, which leads to the logout page.
 */
export function refreshLink(response: ScrapeResponse): string | undefined {
  const refresh = findRefresh(response, () => true);
  return refresh && refresh.delaySeconds <= MAX_LINK_DELAY_SECONDS ? refresh.url : undefined;
}

interface Refresh {
  url: string;
  delaySeconds: number;
}

function findRefresh(
  { url, headers, body }: ScrapeResponse,
  isWorthParsing: (source: string) => boolean,
): Refresh | undefined {
  const contentType = headers['content-type'];
  if (formatOf(contentType) !== 'html') return undefined;
  if (headers.refresh) return parseRefresh(headers.refresh, url);
  const start = latin1(body, SEARCHED_BYTES);
  // JSON is often labelled as HTML, and may quote some.
  if (!/http-equiv\s*=\s*["']?refresh/i.test(start) || /^\s*[[{]/.test(start)) return undefined;

  const parsed = body.subarray(0, SEARCHED_BYTES + 4096);
  if (!isWorthParsing(latin1(parsed))) return undefined;
  const document = readHtml(parsed, { url, contentType });
  const meta = document
    .select('meta[http-equiv=refresh i][content]')
    .find((each) => !each.closest('noscript'));
  return parseRefresh(meta?.attr('content') ?? '', document.baseUrl);
}

function parseRefresh(content: string, base: string | undefined): Refresh | undefined {
  const [, seconds = '0', double, single, bare] = REFRESH.exec(content) ?? [];
  const href = (double ?? single ?? bare)?.trim();
  const url = href && !href.startsWith('#') ? parseUrl(href, base) : undefined;
  return url && /^https?:$/.test(url.protocol) ? { url: url.href, delaySeconds: Number(seconds) } : undefined;
}
