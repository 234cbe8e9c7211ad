import type { HtmlNode } from '../../markup/nodes.js';
import { omitUndefined } from '../../util/omit-undefined.js';
import { checkAndBuild } from '../check-node.js';
import { articleText } from './article-text.js';
import { mainRegionText } from './main-region.js';
import { classifyPage, type Page } from './page.js';
import { pageFacts, type PageFacts } from './page-facts.js';
import { render, type Selection } from './selection.js';
import { threadText } from './thread-text.js';
import { titleOf } from './title.js';

/** The main content of a page. */
export interface Content {
  /** Without the name of the site. */
  title?: string;
  /** The text. A subheading, a list item, a table cell or a block of code is a paragraph too. */
  paragraphs: string[];
  /** The same text as sanitised HTML, with its links and images. */
  html: string;
}

/**
 * The main content at or below a node, whatever kind of page it is: every post of a thread, every item of a listing,
 * a product's description and specifications, documentation with its code, or an article. Menus, sidebars and
 * footers are left out. A page with nothing else gives `undefined`.
 *
 * @example
 * const content = readContent(document);
 * console.log(content?.title, content?.paragraphs.join('\n\n'));
 */
export function readContent(node: HtmlNode): Content | undefined {
  checkAndBuild('readContent', node);
  const facts = pageFacts(node);
  const { title, heading } = titleOf(node, facts);
  const selection = select(classifyPage(node, heading), declaredType(node, facts), title);
  return selection && omitUndefined({ title, ...render(selection) });
}

type PageType = 'discussion' | 'product' | 'article' | undefined;

/** An article that is a smaller part of the main region than this is only one of the page's sections. */
const MIN_ARTICLE_SHARE = 0.7;

function select(page: Page, type: PageType, title: string | undefined): Selection | undefined {
  const thread = type === 'product' ? undefined : threadText(page, type === 'discussion');
  if (thread) return thread;
  const region = mainRegionText(page, type === 'product');
  const article = type === 'article' ? articleText(page, title) : undefined;
  return sizeOf(article) > MIN_ARTICLE_SHARE * sizeOf(region) ? article : region;
}

/** What a page's structured data says that it is. A listing declares many products or articles. */
function declaredType(node: HtmlNode, { entities }: PageFacts): PageType {
  const types = [
    ...entities.flatMap((entity) => entity.types),
    ...node
      .select('[itemtype]')
      .map(({ attribs }) => attribs.itemtype?.toLowerCase().split('/').at(-1) ?? ''),
  ];
  const count = (...names: string[]): number => types.filter((type) => names.includes(type)).length;
  if (count('discussionforumposting', 'qapage') > 0) return 'discussion';
  if (count('collectionpage') > 0) return undefined;
  const articles = count('article', 'newsarticle', 'blogposting');
  if (articles > 0 && articles < 4) return 'article';
  const isOneProduct = count('productgroup') === 1 || (count('product') > 0 && count('product') < 3);
  return isOneProduct && count('itemlist') === 0 ? 'product' : undefined;
}

const sizeOf = (selection: Selection | undefined): number =>
  selection?.blocks.reduce((sum, { size }) => sum + size, 0) ?? 0;
