import type { HtmlNode } from '../../markup/nodes.js';
import { omitUndefined } from '../../util/omit-undefined.js';
import { checkNode } from '../check-node.js';
import { pageLink } from '../page-link.js';
import { metaLookup, metaTags, pixels } from './meta-tags.js';

/** An image, a video or a sound that a page offers for previews. */
export interface OpenGraphMedia {
  readonly url: string;
  readonly type?: string;
  readonly alt?: string;
  readonly width?: number;
  readonly height?: number;
}

/** What a page's Open Graph tags say. */
export interface OpenGraph {
  readonly title?: string;
  readonly type?: string;
  readonly url?: string;
  readonly description?: string;
  readonly siteName?: string;
  readonly locale?: string;
  readonly images: OpenGraphMedia[];
  readonly videos: OpenGraphMedia[];
  readonly audio: OpenGraphMedia[];
  /** Every tag as written, by its full name, such as `article:tag` or `product:price:amount`. */
  readonly properties: Record<string, string[]>;
}

/** What a page's Twitter card tags say. */
export interface TwitterCard {
  readonly card?: string;
  readonly site?: string;
  readonly creator?: string;
  readonly title?: string;
  readonly description?: string;
  readonly image?: string;
  readonly imageAlt?: string;
  /** Every tag as written, by its full name, such as `twitter:player`. */
  readonly properties: Record<string, string[]>;
}

const NAMESPACES = 'og fb article book books profile music video product place business restaurant'.split(
  ' ',
);

/**
 * The Open Graph tags of a node's page, or `undefined` if it has none.
 *
 * @example
 * readOpenGraph(document)?.images[0]; // { url: 'https://shop.example/kettle.jpg', width: 1200 }
 */
export function readOpenGraph(node: HtmlNode): OpenGraph | undefined {
  checkNode('readOpenGraph', node);
  const declared = node.document
    .select('html[prefix], head[prefix]')
    .flatMap(({ attribs }) => attribs.prefix?.match(/(?<!\S)\S+(?=:\s+https?:\/\/ogp\.me)/g) ?? []);
  const tags = tagsIn(node, [...NAMESPACES, ...declared]);
  if (tags.length === 0) return undefined;
  const first = metaLookup(node);
  return omitUndefined({
    title: first('og:title'),
    type: first('og:type'),
    url: pageLink(node, first('og:url')),
    description: first('og:description'),
    siteName: first('og:site_name'),
    locale: first('og:locale'),
    images: mediaOf(node, tags, 'og:image'),
    videos: mediaOf(node, tags, 'og:video'),
    audio: mediaOf(node, tags, 'og:audio'),
    properties: grouped(tags),
  });
}

/**
 * The Twitter card of a node's page, or `undefined` if it has none. As on Twitter, Open Graph tags fill its gaps.
 *
 * @example
 * readTwitterCard(document)?.card; // 'summary_large_image'
 */
export function readTwitterCard(node: HtmlNode): TwitterCard | undefined {
  checkNode('readTwitterCard', node);
  const tags = tagsIn(node, ['twitter']);
  if (tags.length === 0) return undefined;
  const first = metaLookup(node);
  return omitUndefined({
    card: first('twitter:card'),
    site: first('twitter:site'),
    creator: first('twitter:creator'),
    title: first('twitter:title', 'og:title'),
    description: first('twitter:description', 'og:description'),
    image: pageLink(node, first('twitter:image', 'twitter:image:src', 'og:image')),
    imageAlt: first('twitter:image:alt'),
    properties: grouped(tags),
  });
}

type Tags = [name: string, content: string][];

function tagsIn(node: HtmlNode, namespaces: string[]): Tags {
  const wanted = new Set(namespaces);
  return metaTags(node).filter(([name]) => wanted.has(name.slice(0, Math.max(0, name.indexOf(':')))));
}

function grouped(tags: Tags): Record<string, string[]> {
  const groups: Record<string, string[]> = {};
  for (const [name, content] of tags) (groups[name] ??= []).push(content);
  return groups;
}

/** Each `og:image` starts an image, and the tags after it describe that one. */
function mediaOf(node: HtmlNode, tags: Tags, root: string): OpenGraphMedia[] {
  const media: Map<string, string>[] = [];
  for (const [name, content] of tags) {
    if (name !== root && !name.startsWith(`${root}:`)) continue;
    const key = name.slice(root.length + 1) || 'url';
    const last = media.at(-1);
    if (!last || (key === 'url' && (last.get(key) ?? content) !== content))
      media.push(new Map([[key, content]]));
    else last.set(key, content);
  }
  return media.flatMap((each) => {
    const url = pageLink(node, each.get('secure_url') ?? each.get('url'));
    const width = pixels(each.get('width'));
    const height = pixels(each.get('height'));
    return url ? omitUndefined({ url, type: each.get('type'), alt: each.get('alt'), width, height }) : [];
  });
}
