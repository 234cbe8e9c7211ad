import type { HtmlElement, HtmlNode } from '../../markup/nodes.js';
import { namesOf } from '../names.js';
import { blocksIn, totals, weightOf } from './blocks.js';

const CONTROLS = /^(?:button|select|textarea|label|svg|dialog|video|audio|object|canvas)$/;
const SIDE_TAGS = /^(?:nav|aside|footer|header|form|menu|figcaption)$/;
const SIDE_ROLES =
  /^(?:navigation|complementary|contentinfo|banner|search|menu|menubar|dialog|alertdialog|alert)$/;

const anyName = (list: string): RegExp =>
  new RegExp(`(?:^|[^a-z])(?:${list.replaceAll(' ', '|')})s?(?![a-z])`);

// These can be longer than the article itself.
const COMMENTS_OR_CONSENT = anyName(
  'comment commentlist kommentar(?:e)? disqus respond replies cookie consent gdpr',
);
const SIDE = anyName(
  'sidebar footer nav navbar navigation menu breadcrumb related recommended recommendation popular trending teaser ' +
    'promo share sharing sharedaddy social newsletter subscribe subscription signup ad advert advertisement sponsor ' +
    'banner outbrain taboola widget pagination pager popup modal tag byline author bio meta caption credit toolbar ' +
    'sr-only screen-reader-text visually-hidden editsection',
);

// Classes such as "has-sidebar" and "tag-cookies" describe the page, not the element.
const ABOUT_THE_PAGE = /\s(?:has|with|no|tag|category)-\S*/g;

const ownNames = (element: HtmlElement): string => namesOf(element).replace(ABOUT_THE_PAGE, '');

/** Whether an element holds readers' comments or a cookie notice. */
export const isCommentsOrConsent = (element: HtmlElement): boolean =>
  COMMENTS_OR_CONSENT.test(ownNames(element));

/** A test for what stands around or amid an article without being part of it. Class names can mislead, so they are optional. */
export function boilerplateIn(root: HtmlNode, byName: boolean): (element: HtmlElement) => boolean {
  const marks = root.select('h1, main, [itemprop~=articleBody]');
  const landmarks = totals(
    root,
    marks.map((element) => [element, 1]),
  );
  const isNever = (element: HtmlElement): boolean =>
    CONTROLS.test(element.name) ||
    (!landmarks.has(element) && !/^(?:body|span|code)$/.test(element.name) && isCommentsOrConsent(element));
  const prose = totals(
    root,
    blocksIn(root, isNever).map((block) => [block.parent, Math.max(weightOf(block), 0)]),
  );
  const half = (prose.get(root) ?? 0) / 2;

  return (element) => {
    if (isNever(element)) return true;
    const isSide =
      SIDE_TAGS.test(element.name) ||
      SIDE_ROLES.test(element.attribs.role ?? '') ||
      (byName && SIDE.test(ownNames(element)));
    // Whatever it is called, what holds most of the prose is no sideshow. Nor is a word in a sentence or in code.
    const weight = prose.get(element) ?? 0;
    return isSide && weight <= half && !(landmarks.has(element) && weight > half / 3) && !isWord(element);
  };
}

const isWord = ({ name, attribs }: HtmlElement): boolean =>
  name === 'a' || name === 'code' || /\b(?:token|hljs)/.test(attribs.class ?? '');
