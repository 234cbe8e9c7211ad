import type { HtmlElement, HtmlNode } from '../../markup/nodes.js';
import { firstOf } from '../../util/first-of.js';
import { parseUrl, withoutFragment } from '../../util/url.js';
import { checkAndBuild } from '../check-node.js';
import { pageLink } from '../page-link.js';
import { comparePaths, continues, isFollowingPage, isSameSite, positionOf } from './address.js';
import { isDisabled, signsOf, surroundingsOf, type LinkSign } from './link-signs.js';
import { pageNumberRows, type PageNumber } from './page-numbers.js';

type Sign =
  | LinkSign
  | 'next-number'
  | 'other-number'
  | 'later-position'
  | 'next-position'
  | 'same-listing'
  | 'continues'
  | 'other-path';

/** Signs that a link leads forward. It needs at least one of them. */
const DIRECTION: Partial<Record<Sign, number>> = {
  'next-page': 4,
  'next-number': 3,
  rel: 3,
  next: 2,
  'named-next': 1,
  arrow: 1,
  more: 1,
};

/** Signs that it leads to a page of the same listing, and not to another article or slide. */
const CONTEXT: Partial<Record<Sign, number>> = {
  'later-position': 2,
  'next-position': 1,
  'same-listing': 1,
  continues: 1,
  'in-pager': 1,
  titled: -3,
  'other-path': -3,
  'in-widget': -3,
  elsewhere: -4,
  'other-number': -4,
};

const ENOUGH = 4;

/** Stands in for the address of a page that has none, so that its relative links can be compared. */
const UNKNOWN_ADDRESS = 'https://page.invalid/';

/** The links of a page that have one address. */
interface Target {
  readonly href: string;
  readonly url: URL;
  readonly signs: Set<Sign>;
}

/**
 * The absolute URL of a listing's next page, or `undefined` on its last page. It weighs `rel=next`, wording in
 * some thirty languages, arrows, class names, the number after the current one, and the link's address. A
 * carousel's arrow and the link from a post to the next post do not count.
 *
 * @example
 * readNextPage(readHtml('<b>1</b> <a href="?page=2">2</a>', { url: 'https://shop.example/' }));
 * // 'https://shop.example/?page=2'
 */
export function readNextPage(node: HtmlNode): string | undefined {
  checkAndBuild('readNextPage', node);
  const known = parseUrl(node.document.url ?? '');
  const page = known ?? new URL(UNKNOWN_ADDRESS);
  const position = positionOf(page);
  const targets = new Map<string, Target>();

  function targetOf(link: HtmlElement | undefined): Target | undefined {
    const href = pageLink(node, link?.attribs.href);
    const url = href === undefined ? undefined : parseUrl(href, page.href);
    if (!href || !url || !/^(?:https?|file):$/.test(url.protocol)) return undefined;
    const key = keyOf(url);
    if (key === keyOf(page) || (known?.host && !isSameSite(url, page))) return undefined;
    if (!targets.has(key)) targets.set(key, { href, url, signs: new Set(addressSigns(url, page, position)) });
    return targets.get(key);
  }

  const links = node.select('a[href], area[href], link[rel~=next i]');
  for (const link of links) for (const sign of signsOf(link)) targetOf(link)?.signs.add(sign);
  for (const row of pageNumberRows(node)) markNumbers(row, targetOf, position);

  let best: { href: string; score: number } | undefined;
  for (const { href, signs } of targets.values()) {
    // A rewritten address often differs from that of its later pages.
    if (signs.has('next') && signs.has('next-position')) signs.delete('other-path');
    const direction = sum(signs, DIRECTION);
    const score = direction + sum(signs, CONTEXT);
    if (direction > 0 && score >= ENOUGH && score > (best?.score ?? 0)) best = { href, score };
  }
  if (best) return best.href;

  // Whatever a link says, and in whatever language, the page's own address with the next number is its next page.
  const number = String((position ?? 1) + 1);
  return firstOf(links, (link) => {
    const target = link.attribs.href?.includes(number) ? targetOf(link) : undefined;
    if (!target || !isFollowingPage(target.url, page) || target.signs.has('other-number')) return undefined;
    return isDisabled(link) || surroundingsOf(link).includes('in-widget') ? undefined : target.href;
  });
}

/** A page's "next" controls that only a script or a form can follow. */
export const scriptedNextControls = (node: HtmlNode): HtmlElement[] =>
  node
    .select('button, input[type=submit i], a[href^="javascript:" i], a[href^="#"], a:not([href])')
    .filter((control) => {
      const signs = signsOf(control);
      const saysNext = signs.includes('next-page') || (signs.includes('next') && signs.includes('in-pager'));
      return saysNext && !signs.includes('in-widget') && !signs.includes('elsewhere');
    });

const sum = (signs: Set<Sign>, weights: Partial<Record<Sign, number>>): number =>
  [...signs].reduce((total, sign) => total + (weights[sign] ?? 0), 0);

const keyOf = ({ href }: URL): string => withoutFragment(href).replace(/\?$/, '');

function addressSigns(url: URL, page: URL, current: number | undefined): Sign[] {
  const position = positionOf(url);
  const path = comparePaths(url, page);
  const signs: Sign[] = path ? [path] : [];
  if (path === 'same-listing' && continues(url, page)) signs.push('continues');
  // Some sites count their pages from 0.
  if (position === (current ?? 1) + 1 || (current === undefined && position === 1 && url.search !== ''))
    signs.push('next-position');
  if (position !== undefined && position > (current ?? 0)) signs.push('later-position');
  else if (position !== undefined && position < (current ?? 1)) signs.push('elsewhere');
  // The first page of a listing often has no number.
  else if (position === undefined && (current ?? 0) > 1 && signs.at(-1) === 'same-listing')
    signs.push('elsewhere');
  return signs;
}

function markNumbers(
  row: PageNumber[],
  targetOf: (link: HtmlElement | undefined) => Target | undefined,
  position: number | undefined,
): void {
  const entries = row.map((entry) => ({ ...entry, target: targetOf(entry.link) }));
  const only = (found: PageNumber[]) => (found.length === 1 ? found[0]?.number : undefined);
  // A row in which all are links belongs to this page only if they are its own addresses.
  const isOwn = entries.every(
    ({ target }) => target?.signs.has('same-listing') && target.signs.has('later-position'),
  );
  const current =
    only(entries.filter(({ isMarked }) => isMarked)) ??
    only(entries.filter(({ target }) => !target)) ??
    (isOwn && position === undefined ? 1 : undefined);
  if (current === undefined) return;
  for (const { number, link, target } of entries) {
    if (number !== current + 1) target?.signs.add('other-number');
    else if (link)
      for (const sign of ['next-number' as const, ...surroundingsOf(link)]) target?.signs.add(sign);
  }
}
