import type { HtmlElement, HtmlNode } from '../../markup/nodes.js';
import { omitUndefined } from '../../util/omit-undefined.js';
import { checkNode } from '../check-node.js';
import { pageLink } from '../page-link.js';
import { metaLookup, metaTags } from './meta-tags.js';

/** What a page says about itself. */
export interface PageMetadata {
  readonly title?: string;
  readonly description?: string;
  readonly canonical?: string;
  /** A language tag such as `en-GB`. */
  readonly language?: string;
  readonly siteName?: string;
  readonly author?: string;
  readonly image?: string;
  readonly icon?: string;
  readonly keywords: string[];
  /** The directives of its robots tags in lower case, such as `noindex`. */
  readonly robots: string[];
  readonly feeds: {
    readonly url: string;
    readonly format: 'rss' | 'atom' | 'json';
    readonly title?: string;
  }[];
  /** The same page in other languages. */
  readonly translations: { readonly url: string; readonly language: string }[];
}

// WordPress announces its API as application/json, so that type alone is no feed.
const FEED_FORMATS = new Map<string, 'rss' | 'atom' | 'json'>([
  ['application/rss+xml', 'rss'],
  ['application/rdf+xml', 'rss'],
  ['application/atom+xml', 'atom'],
  ['application/feed+json', 'json'],
]);

/**
 * What a node's page says about itself. Open Graph and Twitter tags fill in for missing standard ones.
 *
 * @example
 * const { title, canonical, feeds } = readMetadata(document);
 */
export function readMetadata(node: HtmlNode): PageMetadata {
  checkNode('readMetadata', node);
  const { document } = node;
  const meta = metaLookup(node);
  const links = (rel: string): HtmlElement[] => document.select(`link[rel~="${rel}" i][href]`);
  const urlOf = (link?: HtmlElement): string | undefined => pageLink(node, link?.attribs.href);
  const root = document.selectOne('html');
  const language = root?.attr('lang') || root?.attr('xml:lang') || meta('content-language', 'og:locale');
  const robots = metaTags(node).flatMap(([name, content]) =>
    name === 'robots' ? content.toLowerCase() : [],
  );

  return omitUndefined({
    title: document.title ?? meta('og:title', 'twitter:title'),
    description: meta('description', 'og:description', 'twitter:description'),
    canonical: urlOf(links('canonical')[0]) ?? pageLink(node, meta('og:url')),
    language: listed(language)[0]?.replaceAll('_', '-'),
    siteName: meta('og:site_name', 'application-name'),
    author: meta('author', 'dc.creator'),
    image:
      pageLink(node, meta('og:image', 'twitter:image', 'twitter:image:src')) ?? urlOf(links('image_src')[0]),
    icon: urlOf(links('icon')[0] ?? links('apple-touch-icon')[0]),
    keywords: listed(meta('keywords')),
    robots: listed(robots.join()),
    feeds: [...new Set([...links('alternate'), ...links('feed')])].flatMap((link) => {
      const url = urlOf(link);
      const format = feedFormat(link);
      return url && format
        ? omitUndefined({ url, format, title: link.attr('title')?.trim() || undefined })
        : [];
    }),
    translations: links('alternate').flatMap((link) => {
      const url = urlOf(link);
      const tag = link.attr('hreflang')?.trim();
      return url && tag && !feedFormat(link) ? { url, language: tag } : [];
    }),
  });
}

function feedFormat({ attribs: { type = '', href = '' } }: HtmlElement): 'rss' | 'atom' | 'json' | undefined {
  const essence = type.replace(/;.*/s, '').trim().toLowerCase();
  return essence === 'application/json' && /feed\.json|feed\/json/.test(href)
    ? 'json'
    : FEED_FORMATS.get(essence);
}

const listed = (text = ''): string[] =>
  [...new Set(text.split(/[,，、]/).map((each) => each.trim()))].filter(Boolean);
