import { ScrapeError } from '../errors/scrape-error.js';
import type { Page } from '../http/page.js';
import { normalizeTarget, type Target } from '../http/target.js';
import { isWeb } from '../http/transport.js';
import { mediaTypeOf } from '../markup/decode.js';
import type { HtmlDocument, HtmlElement } from '../markup/nodes.js';
import { htmlOf, xmlOf } from '../operators/parsed.js';
import { withoutFragment, parseUrl } from '../util/url.js';
import type { CrawlSettings, Follow } from './options.js';

/** Where a page leads: the absolute URL without its fragment, and the target to fetch. */
export interface Link {
  readonly url: URL;
  readonly target: Target;
}

export const isHtml = (mediaType: string): boolean => mediaType === '' || mediaType.includes('html');

export const isText = (mediaType: string): boolean => /^$|^text\/|[/+-](?:xml|(?:nd)?json)$/.test(mediaType);

/** What `follow` finds on a page. Malformed links are passed over, as are mail addresses and other schemes. */
export function linksOf(page: Page, depth: number, { follow, nofollow }: CrawlSettings): Link[] {
  if (follow === undefined) return [];
  const isSelector = typeof follow === 'string';
  const named = isSelector
    ? linksFromSelector(page, follow, nofollow !== 'ignore')
    : linksFromFunction(page, depth, follow);
  return named.flatMap((target) => {
    const given = normalizeTarget(target);
    const url = parseUrl(withoutFragment(String(given.url)), page.url);
    if (!url || !(isWeb(url.protocol) || page.url.startsWith(url.protocol))) return [];
    // A page does not get to choose the credentials that are sent.
    if (isSelector && isWeb(url.protocol) && (url.username || url.password)) url.username = url.password = '';
    return { url, target: given === target ? { ...given, url } : url };
  });
}

function linksFromFunction(page: Page, depth: number, follow: Follow): Target[] {
  const given = follow(page, { depth, document: () => htmlOf(page) });
  const isList = typeof given === 'object' && given !== null && Symbol.iterator in given;
  const targets = (isList ? [...given] : [given]).filter((each) => each !== undefined && each !== null);
  if (targets.every(isTarget)) return targets;
  const message = `crawl: option "follow" must return URLs or requests, and at once, but did not for ${page.url}`;
  throw new ScrapeError('invalid-option', message, { url: page.url });
}

const isTarget = (value: unknown): boolean =>
  typeof value === 'string' || ['url', 'href'].some((name) => name in Object(value));

function linksFromSelector(page: Page, css: string, obeysNofollow: boolean): string[] {
  const document = documentOf(page);
  if (!document || (obeysNofollow && forbidsFollowing(page, document))) return [];
  const urls = document.select(css).flatMap((match) => {
    const own = match.link();
    const anchor = own ? match : match.selectOne('a[href]');
    const url = own ?? anchor?.link();
    return anchor && url && !(obeysNofollow && isNofollow(anchor)) ? withoutFragment(url) : [];
  });
  return [...new Set(urls)];
}

/** A page that is not markup has no links, which is no failure. */
function documentOf(page: Page): HtmlDocument | undefined {
  const type = mediaTypeOf(page.headers['content-type']);
  try {
    return type.endsWith('xml') && !isHtml(type) ? xmlOf(page) : htmlOf(page);
  } catch (error) {
    if (error instanceof ScrapeError && error.code === 'wrong-content-type') return undefined;
    throw error;
  }
}

const isNofollow = ({ attribs }: HtmlElement): boolean =>
  /(?:^|[\s,])nofollow(?:$|[\s,])/i.test(attribs.rel ?? '');

function forbidsFollowing({ headers }: Page, document: HtmlDocument): boolean {
  const metas = document.select('meta[name=robots i]').map(({ attribs }) => attribs.content);
  return [headers['x-robots-tag'], ...metas].some((rules = '') => {
    // What follows "otherbot:" is not for us. Some rules have a colon too, as in "max-image-preview: none".
    const ours = rules
      .replace(/(?:max-[\w-]+|unavailable_after)\s*:[^,]*/gi, '')
      .replace(/[^\s,]*\s*:.*/s, '');
    return ours.split(/[\s,;]+/).some((rule) => /^(?:nofollow|none)$/i.test(rule));
  });
}
