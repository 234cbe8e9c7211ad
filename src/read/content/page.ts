import type { AnyNode } from 'domhandler';
import type { HtmlElement, HtmlNode } from '../../markup/nodes.js';
import { pageText, type PageText, type Region } from './blocks.js';
import { isMain, proseWeight, regionsAround, regionsWithin, summed } from './regions.js';
import { isPermalink, roleOf, type Role } from './roles.js';

/** A page whose elements have been classified. */
export interface Page {
  /** All of its text but that of controls and consent notices. */
  readonly all: PageText;
  /** The heading that holds its title. */
  readonly heading: HtmlElement | undefined;
  /** The role of each element that is not plain content. */
  readonly roles: ReadonlyMap<AnyNode, Role>;
}

/** Less text than this is an empty shell, which a script would fill. */
const MIN_SIZE = 200;
/** Less than this in `<noscript>` only asks for scripts to be turned on. */
const MIN_FALLBACK_SIZE = 400;
// A page that is hidden until it has loaded still has its content.
const FALLBACKS = 'noscript, :is([hidden], [style*=none]):has(h1, main, article)';
const MAX_FALLBACKS = 20;

/** Classifies the elements below a node. Of a page that needs scripts, it reads what is hidden or in `<noscript>`. */
export function classifyPage(root: HtmlNode, heading: HtmlElement | undefined): Page {
  const sizeOf = ({ all }: Page): number => all.blocks.reduce((sum, { size }) => sum + size, 0);
  const page = classify(root, heading);
  if (sizeOf(page) >= MIN_SIZE) return page;
  const fallbacks = root.select(FALLBACKS).slice(0, MAX_FALLBACKS);
  return (
    fallbacks.map((each) => classify(each, heading)).find((each) => sizeOf(each) >= MIN_FALLBACK_SIZE) ?? page
  );
}

/** A page's text without the elements that have these roles, unless they are among the `exceptions`. */
export const textWithout = ({ all, roles }: Page, unwanted: Role[], exceptions?: Set<AnyNode>): PageText =>
  pageText(all.root.node, (element) => {
    const role = roles.get(element);
    return !!role && (isNeverContent(role) || (unwanted.includes(role) && !exceptions?.has(element)));
  });

const isNeverContent = (role: Role): boolean => role === 'control' || role === 'consent';

function classify(root: HtmlNode, heading: HtmlElement | undefined): Page {
  const roles = new Map<AnyNode, Role>();
  const aroundMain = ancestorsOf(root.select('h1, main, [itemprop~=articleBody]'));
  const aroundHeading = ancestorsOf(heading ? [heading] : []);
  // The id of a section is made from its heading, so `#cookies` and `#comments` may be topics.
  const sectionIds = new Set<string | undefined>(
    root
      .select('a[href^="#"]')
      .filter(isPermalink)
      .map(({ attribs }) => attribs.href?.slice(1)),
  );
  const all = pageText(root, (element) => {
    const role = sectionIds.has(element.attribs.id) ? undefined : roleOf(element);
    if (!role || ((role === 'comments' || role === 'consent') && aroundMain.has(element))) return false;
    roles.set(element, role);
    return isNeverContent(role);
  });

  // Comments can be longer than what they are about.
  const inComments = regionsWithin(all, ({ node }) => roles.get(node) === 'comments');
  const proseIn = summed(all, (block) =>
    inComments.has(block.region) ? 0 : Math.max(proseWeight(block), 0),
  );
  const linksIn = summed(all, ({ linked }) => linked);
  const inContent = regionsWithin(
    all,
    (region) => isMain(region) || /^(?:article|section|li)$/.test(region.tag),
  );
  const inCode = regionsWithin(all, ({ tag }) => tag === 'pre');
  const withCode = regionsAround(all, ({ tag }) => tag === 'pre');
  const half = proseIn(all.root) / 2;

  function isContent(region: Region, role: Role): boolean {
    if (inCode.has(region)) return true;
    if (role === 'comments') return false;
    if (withCode.has(region) && inContent.has(region)) return true;
    // A lead is often called a teaser too, but it links to nothing.
    if (role === 'teaser' && linksIn(region) === 0) return true;
    // Whatever it is called, what holds the title or most of the prose is content.
    const needed = aroundMain.has(region.node) ? half / 3 : half;
    return aroundHeading.has(region.node) || proseIn(region) > needed;
  }

  for (const [element, role] of roles) {
    const region = all.regions.get(element);
    if (!region) continue;
    if (isContent(region, role)) roles.delete(element);
    // The header of a card or a section is not that of the page.
    else if (region.tag === 'header' && role === 'landmark' && inContent.has(region))
      roles.set(element, 'extra');
  }
  return { all, heading, roles };
}

function ancestorsOf(elements: HtmlElement[]): Set<AnyNode> {
  const found = new Set<AnyNode>();
  for (const element of elements)
    for (let node: AnyNode | null = element; node && !found.has(node); node = node.parent) found.add(node);
  return found;
}
