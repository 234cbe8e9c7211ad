import { quote, ScrapeError } from '../../errors/scrape-error.js';
import { isHarmless, lowerCased, pickHeaders } from '../../http/headers.js';
import { originOf } from '../../http/host.js';
import type { Page } from '../../http/page.js';
import type { RequestOptions } from '../../http/session.js';
import { isResponse, normalizeTarget, toRequest, type Target } from '../../http/target.js';
import { search } from '../../markup/nodes.js';
import { compileSelector } from '../../markup/selector.js';
import { parsePath, valueAt } from '../../util/json/path.js';
import { withoutFragment, parseUrl } from '../../util/url.js';
import { htmlOf, jsonOf, startsWithTag } from '../parsed.js';
import { linkByRel } from './link-header.js';
import type { Cursor, Numbering, PaginateOptions } from './options.js';
import { setParameter, readParameter } from './placement.js';

/** One request of a listing. */
export interface Step extends Pick<RequestOptions, 'lineage' | 'referrer'> {
  target: Target;
  /** Its answer, if that is already there. */
  page?: Page;
}

/** The first step of a listing. A page stands for the request that gave it, or the address that this led to. */
export function firstStep(first: Target | Page): Step {
  if (!isResponse(first) || !('request' in (first as object))) return { target: first };
  const page = first as Page;
  const target = page.redirects.length > 0 ? resolved(page.url, page.request, page) : page.request;
  return { target, lineage: page.lineage, page };
}

/** How one listing goes on. Only numbered pages can tell their next step without being given a page. */
export type Advance = (page?: Page) => Step | undefined;

/** Checks the selectors now, and returns what starts each listing. */
export function strategyOf({ next, cursor, numbered }: PaginateOptions): (first: Target) => Advance {
  if (numbered) return (first) => byNumber(first, numbered);
  if (cursor) return (first) => (page) => page && byCursor(first, cursor, page);
  const find = typeof next === 'function' ? next : next === undefined ? byRel() : byLink(next);
  return (first) => (page) => {
    const target = page && find(page);
    return target
      ? { target: resolved(target, first, page), lineage: page.lineage, referrer: page.url }
      : undefined;
  };
}

function byNumber(first: Target, numbering: Numbering): Advance {
  const request = normalizeTarget(first);
  const given = String(
    'param' in numbering ? readParameter(first, numbering) : numberIn(request.url, numbering.template),
  );
  const { step = 1, start = /^\d+$/.test(given) ? Number(given) : 1 } = numbering;
  let number = start;
  let referrer = String(request.url);
  return () => {
    number += step;
    const target =
      'param' in numbering
        ? setParameter(first, numbering, number)
        : { ...request, url: filled(numbering.template, String(number), request.url) };
    const next = { target, referrer };
    referrer = String(target.url);
    return next;
  };
}

const filled = (template: string, number: string, base: string | URL): URL =>
  new URL(template.replaceAll('{page}', number), base);

/** The number with which a template gives this very URL. */
function numberIn(url: string | URL, template: string): string | undefined {
  const own = withoutFragment(new URL(url).href);
  return own.match(/\d+/g)?.find((digits) => filled(template, digits, url).href === own);
}

function byCursor(first: Target, cursor: Cursor, page: Page): Step | undefined {
  const { from } = cursor;
  const value = typeof from === 'string' ? valueAt(jsonOf(page), parsePath(from)) : from(jsonOf(page));
  if (value === undefined || value === null || value === false || value === '') return undefined;
  if (
    typeof value === 'string' ||
    (typeof value === 'number' && Math.abs(value) <= Number.MAX_SAFE_INTEGER)
  ) {
    return { target: setParameter(first, cursor, value), referrer: page.url };
  }
  const problem =
    typeof value === 'number'
      ? 'a number too large to read exactly; take it from page.text() in a next function'
      : 'neither a string nor a number; check cursor.from';
  throw new ScrapeError('invalid-value', `the cursor in ${page.url} is ${problem}`, { url: page.url });
}

function byLink(css: string): (page: Page) => string | undefined {
  const selector = compileSelector(css);
  return (page) => {
    // The match may be the list item around the link, and a disabled one points nowhere or at its own page.
    const links = search(htmlOf(page), selector).map(
      (match) => match.link() ?? match.selectOne('a[href]')?.link(),
    );
    return links.find(
      (url) => url && !/^(?:mailto|tel):/.test(url) && withoutFragment(url) !== withoutFragment(page.url),
    );
  };
}

function byRel(): (page: Page) => string | undefined {
  const inPage = byLink('link[rel~=next], a[rel~=next]');
  return (page) => linkByRel(page.headers.link, 'next') ?? (startsWithTag(page) ? inPage(page) : undefined);
}

/** A next target made absolute. A bare URL on the first origin keeps the first target's headers, such as an API key. */
function resolved(next: Target, first: Target, page: Page): Target {
  const request = normalizeTarget(next);
  const url = parseUrl(String(request.url), page.url);
  if (!url)
    throw new ScrapeError(
      'invalid-url',
      `the next page of ${page.url} is ${quote(String(request.url))}, which is not a URL`,
      { url: page.url },
    );
  if (request === next) return { ...request, url };
  const firstRequest = toRequest(first);
  const isSameOrigin = originOf(url) === originOf(new URL(firstRequest.url));
  return {
    url,
    headers: pickHeaders(
      lowerCased(firstRequest.headers),
      (name) => !name.startsWith('content-') && (isSameOrigin || isHarmless(name)),
    ),
  };
}
