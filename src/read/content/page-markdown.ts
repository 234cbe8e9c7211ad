import type { AnyNode } from 'domhandler';
import type { HtmlDocument, HtmlElement } from '../../markup/nodes.js';
import { detach } from '../../util/detach.js';
import { convert } from '../markdown/convert.js';
import { toMarkdown } from '../markdown/to-markdown.js';
import { labelledPagersIn } from './labelled-pagers.js';
import { readWholeContent } from './read-content.js';

/** A page may have several main parts, of which some are hidden or lie inside another. */
const MAIN = ':is(main, [role=main]):not([hidden], [hidden] *, main *, [role=main] *)';

/** Navigation that says that it is a trail or a pager. Any other in a main part may be its table of contents. */
const TRAIL_OR_PAGER = `:is(nav, [role=navigation]):is(${[
  '[aria-label*=breadcrumb i]',
  '[aria-label*=pagina i]',
  '[class*=breadcrumb i]',
  '[class*=pagina i]',
  ':has(a[rel~=next], a[rel~=prev])',
].join()})`;

const STARTS_WITH_HEADING = /^(?:<(?!h\d)[^>]*>|\s){0,200}<h\d/;
/** The rules that set a page's navigation apart from its text. */
const OUTER_RULES = /^(?:---\n\n){1,3}|(?:\n\n---){1,3}$/g;

/** A page as Markdown, to be saved. Documentation must lose nothing, so the part marked as the main one is taken whole. */
export function pageMarkdown(document: HtmlDocument): string {
  const marked = document
    .select(MAIN)
    .map((main) => convert(main, false, navigationIn(main)))
    .filter(Boolean);
  if (marked.length > 0) return detach(marked.join('\n\n'));
  const content = readWholeContent(document);
  // A page's own first heading needs no second one above it.
  const markdown = toMarkdown(
    content && STARTS_WITH_HEADING.test(content.html) ? content.html : (content ?? document),
  );
  return markdown.replace(OUTER_RULES, '');
}

function navigationIn(main: HtmlElement): Set<AnyNode> {
  // Some themes put their sidebars in the main part, before the article. What follows it may be a section's index.
  const parts = main.select('h1, nav:not(article *, :has(h1)):has(a[href]:not([href^="#"]))');
  const title = parts.findIndex(({ name }) => name === 'h1');
  const sidebars = parts[title]?.closest('article') ? parts.slice(0, title) : [];
  return new Set([...main.select(TRAIL_OR_PAGER), ...sidebars, ...labelledPagersIn(main)]);
}
