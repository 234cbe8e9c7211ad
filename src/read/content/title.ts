import { decodeHTMLStrict } from 'entities/decode';
import type { HtmlElement, HtmlNode } from '../../markup/nodes.js';
import { normalizeSpace, visibleText } from '../../markup/text.js';
import { parseUrl } from '../../util/url.js';
import { textFrom } from '../structured/entity.js';
import type { PageFacts } from './page-facts.js';
import { isSymbol } from './roles.js';

/** A page's title, and the heading that shows it. */
export interface Title {
  readonly title?: string;
  readonly heading?: HtmlElement;
}

// Each is read in full, so their number bounds the work.
const MAX_HEADINGS = 12;
const SEPARATOR = /( (?:[|–—·•»«-]|::) |｜)/;
const SITE_WORD = /\b(?:documentation|docs|wiki|blog|forums?|manual|handbook|magazine?)(?: \S+)?$/i;

/** Letters and digits only, so that quotes, dashes and case make no difference. */
export const fold = (text: string): string =>
  text
    .normalize()
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]+/gu, '');

/** The heading that the page's stated titles agree with, or else the first of those without the site's name. */
export function titleOf(node: HtmlNode, facts: PageFacts): Title {
  const isSite = siteTest(facts);
  const siteName = facts.meta('og:site_name');
  const titles = [
    textFrom(facts.main, 'headline'),
    facts.meta('og:title'),
    facts.meta('twitter:title'),
    facts.title,
  ]
    .flatMap((title) => normalizeSpace(decodeHTMLStrict(title?.slice(0, 500) ?? '')) || [])
    .filter((title) => title !== siteName);
  // A menu's label is no title, but a trail may end in the page's `h1`.
  const found = node.select('h1, :is(h2, h3):not(nav *)');
  const headings = ['h1', 'h2', 'h3']
    .flatMap((tag) => found.filter(({ name }) => name === tag).slice(0, MAX_HEADINGS))
    .map((heading) => ({ heading, title: headingText(heading) }))
    .filter(({ title }) => title && title.length < 500 && title !== siteName);

  const names = titles
    .map((title) => withoutSite(title, isSite))
    .map((title) => ({
      whole: fold(title),
      first: fold(title.split(SEPARATOR, 1)[0] ?? ''),
    }));
  const agreement = ({ heading, title }: (typeof headings)[number]): number => {
    const own = fold(title);
    const agrees = names.some(
      ({ whole, first }) => own === first || (whole.includes(own) && own.length > whole.length / 3),
    );
    return agrees ? own.length + Number(heading.name === 'h1') : 0;
  };
  const [agreed] = headings.filter(agreement).sort((a, b) => agreement(b) - agreement(a));
  if (agreed) return agreed;

  const [first] = titles;
  if (first === undefined) return headings[0] ?? {};
  // The heading may word the title differently.
  const stems = new Set(titles.flatMap((title) => longWords(withoutSite(title, isSite))));
  const similar = headings.find(({ heading, title }) => {
    const own = longWords(title);
    const shared = own.filter((word) => stems.has(word)).length;
    return heading.name === 'h1'
      ? shared > 0 && shared >= own.length / 4
      : shared > 2 && shared >= own.length * 0.7;
  });
  return { title: withoutSite(first, isSite), heading: similar?.heading };
}

const longWords = (text: string): string[] => text.toLowerCase().match(/[\p{L}\p{N}]{4,}/gu) ?? [];

/** A heading's words, without its permalink and its buttons. */
const headingText = (heading: HtmlElement): string =>
  visibleText(
    heading,
    (each) => each.name === 'button' || each.name === 'svg' || (each.name === 'a' && isSymbol(each)),
  ).replace(/ ?[¶🔗]$| [#§]$/u, '');

/** A test for whether a text names the page's site, by its stated name or its domain. */
export function siteTest({ url = '', meta }: PageFacts): (text: string) => boolean {
  const labels =
    parseUrl(url)
      ?.hostname.replace(/^www\./, '')
      .split('.') ?? [];
  const names = [meta('og:site_name') ?? '', labels.join(''), ...labels.slice(0, -1)]
    .map(fold)
    .filter(({ length }) => length > 2);
  return (text) => {
    const own = fold(text.slice(0, 100)).replace(/^the/, '');
    return names.some((name) => name.replace(/^the/, '') === own);
  };
}

function withoutSite(title: string, isSite: (text: string) => boolean): string {
  // Parts and separators alternate.
  const pieces = title.split(SEPARATOR);
  const namesSite = (part: string): boolean => {
    const words = part.split(' ');
    const isShort = words.length <= 5;
    return (
      isSite(part) ||
      (isShort && (SITE_WORD.test(part) || words.some((_, end) => isSite(words.slice(0, end).join('')))))
    );
  };
  const site = pieces.findIndex((piece, index) => index > 0 && index % 2 === 0 && namesSite(piece));
  if (site > 0) return pieces.slice(0, site - 1).join('');
  if (pieces.length < 3) return title;
  if (isSite(pieces[0] ?? '')) return pieces.slice(2).join('');
  // Sentences have dashes, but no bars or bullets.
  return /[|｜•»«]|::/.test(pieces.at(-2) ?? '') ? pieces.slice(0, -2).join('') : title;
}
