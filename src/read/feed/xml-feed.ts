import { isElement, type HtmlDocument, type HtmlElement } from '../../markup/nodes.js';
import { normalizeSpace } from '../../markup/text.js';
import { walk } from '../../markup/walk.js';
import { firstOf } from '../../util/first-of.js';
import { omitUndefined } from '../../util/omit-undefined.js';
import type { Feed, FeedItem } from './feed.js';
import { childrenOf, namesIn, type Children, type NameOf } from './namespaces.js';
import { dateOf, distinctTexts, enclosuresOf, MAX_INHERITED_AUTHORS, urlOf } from './values.js';
import { baseIn, labelOf, richTextOf, valueOf } from './xml-text.js';

/** A channel or an item. RSS and Atom borrow each other's elements, so one reader serves both. */
interface Part {
  readonly children: Children;
  readonly nameOf: NameOf;
  readonly base: string | undefined;
  /** Whether `base` comes from `xml:base`. */
  readonly isRebased?: boolean;
}

/** An RSS or Atom feed, or nothing for other XML. */
export function xmlFeed(document: HtmlDocument): Feed | undefined {
  const names = namesIn(document);
  const root = findAll(document, (element) => isRoot(element, names))[0];
  if (!root) return undefined;
  const format = names(root).endsWith('feed') ? 'atom' : 'rss';
  const nameOf: NameOf = (element) => names(element, format === 'atom' ? 'atom:' : '');
  const channel = childrenOf(root, nameOf)('channel')[0] ?? root;
  const children = childrenOf(channel, nameOf);
  const stated = baseIn(channel, channel === root ? document.url : baseIn(root, document.url));
  const own = { children, nameOf, base: stated };
  const feed = { ...own, base: stated ?? linkOf(own, 'self') ?? linkOf(own, 'alternate') };
  const authors = authorsOf(feed).slice(0, MAX_INHERITED_AUTHORS);
  const categories = categoriesOf(feed);

  return omitUndefined<Feed>({
    format,
    title: titleOf(feed),
    description: firstOf(
      children('description', 'atom:subtitle', 'atom:tagline', 'dc:description', 'itunes:summary'),
      (element) => richTextOf(element, format === 'atom' ? 'text' : 'either').text(),
    ),
    link: linkOf(feed, 'alternate'),
    next: linkOf(feed, 'next'),
    language: firstOf(children('language', 'dc:language'), valueOf) ?? (root.attr('xml:lang') || undefined),
    image: imageOf(feed),
    categories: categories.length > 0 ? categories : undefined,
    updated: dateIn(children('atom:updated', 'atom:modified', 'lastbuilddate', 'pubdate', 'dc:date')),
    items: findAll(root, (element) => ['item', 'atom:entry'].includes(nameOf(element))).map((element) =>
      itemOf(
        element,
        {
          children: childrenOf(element, nameOf),
          nameOf,
          base: baseIn(element, feed.base),
          isRebased: [root, channel, element].some(({ attribs }) => attribs['xml:base']),
        },
        authors,
      ),
    ),
  });
}

function isRoot(element: HtmlElement, nameOf: NameOf): boolean {
  const name = nameOf(element);
  if (name === 'rdf:rdf' || name === 'rdf') return childrenOf(element, nameOf)('channel', 'item').length > 0;
  // A web page may have an element of such a name too.
  return (
    name === 'rss' || name === 'atom:feed' || (!isElement(element.parent) && /^(?:feed|channel)$/.test(name))
  );
}

/** The elements that pass a test. One inside another counts only as its child, which an unclosed tag makes it. */
function findAll(root: HtmlDocument | HtmlElement, test: (element: HtmlElement) => boolean): HtmlElement[] {
  const found = new Set<unknown>();
  walk(root, {
    enter(node) {
      if (!isElement(node)) return false;
      if (!test(node)) return !found.has(node.parent);
      found.add(node);
      return true;
    },
  });
  return [...found] as HtmlElement[];
}

function itemOf(element: HtmlElement, item: Part, feedAuthors: string[]): FeedItem {
  const { children, nameOf } = item;
  const ids = children('guid', 'atom:id');
  const link =
    linkOf(item, 'alternate') ??
    firstOf(ids, (id) => (isPermalink(id) ? urlOf(valueOf(id)) : undefined)) ??
    urlOf(element.attribs['rdf:about']);
  // Without xml:base, a post's links are written for its own page.
  const base = item.isRebased ? item.base : (link ?? item.base);
  const richTexts = (...names: string[]) =>
    children(...names).map((each) => richTextOf(each, usualTypeOf(nameOf(each)), base));
  const summaries = richTexts(
    'description',
    'atom:summary',
    'dc:description',
    'media:description',
    'itunes:summary',
  );
  const authors = authorsOf(item);

  return omitUndefined({
    id: firstOf([...ids, ...children('dc:identifier')], valueOf) ?? (element.attr('rdf:about') || undefined),
    title: titleOf(item),
    link,
    published: dateIn(
      children(
        'pubdate',
        'atom:published',
        'atom:issued',
        'dcterms:issued',
        'dc:date',
        'atom:created',
        'dcterms:created',
      ),
    ),
    updated: dateIn(children('atom:updated', 'atom:modified', 'dcterms:modified')),
    summary: firstOf(summaries, (each) => each.text()),
    content: firstOf(
      [...richTexts('content:encoded', 'atom:content', 'xhtml:body', 'xhtml:div'), ...summaries],
      (each) => each.html(),
    ),
    image: imageOf(item),
    authors: authors.length > 0 ? authors : [...feedAuthors],
    categories: categoriesOf(item),
    enclosures: enclosuresOf(
      [...children('enclosure'), ...linksOf(item, 'enclosure'), ...children('media:content')].map((file) => ({
        url: urlOf(file.attribs.url ?? file.attribs.href, baseIn(file, item.base)),
        type: file.attr('type'),
        size: file.attribs.length ?? file.attribs.fileSize,
      })),
    ),
  });
}

const usualTypeOf = (name: string): 'text' | 'xhtml' | 'html' =>
  name.startsWith('atom:') ? 'text' : name.startsWith('xhtml:') ? 'xhtml' : 'html';

function categoriesOf({ children, nameOf }: Part): string[] {
  // An iTunes category holds its subcategories.
  const podcast = children('itunes:category').flatMap((each) => [
    each,
    ...childrenOf(each, nameOf)('itunes:category'),
  ]);
  return distinctTexts(
    [...children('category', 'atom:category', 'dc:subject', 'media:category'), ...podcast].map(
      (each) => each.attr('label') || each.attr('term') || each.attr('text') || labelOf(each),
    ),
  );
}

const isPermalink = ({ attribs }: HtmlElement): boolean =>
  !Object.entries(attribs).some((pair) => /^ispermalink,\s*false/i.test(pair.join()));

const dateIn = (elements: HtmlElement[]): Date | undefined =>
  firstOf(elements, (each) => dateOf(valueOf(each)));

const titleOf = ({ children, nameOf }: Part): string | undefined =>
  firstOf(children('title', 'atom:title', 'dc:title', 'media:title', 'itunes:title'), (title) =>
    richTextOf(title, nameOf(title) === 'atom:title' ? 'text' : 'either').text(),
  );

const linksOf = ({ children }: Part, rel: string): HtmlElement[] =>
  children('link', 'atom:link').filter(
    ({ attribs }) => (attribs.rel?.trim().toLowerCase() || 'alternate') === rel,
  );

function linkOf(part: Part, rel: string): string | undefined {
  const links = linksOf(part, rel);
  const pages = links.filter(({ attribs }) => attribs.type?.includes('html') ?? true);
  return firstOf([...pages, ...links], (link) =>
    urlOf(link.attribs.href ?? valueOf(link), baseIn(link, part.base)),
  );
}

function imageOf({ children, nameOf, base }: Part): string | undefined {
  const pictures = children('media:content', 'enclosure').filter(({ attribs }) =>
    (attribs.medium ?? attribs.type)?.startsWith('image'),
  );
  return firstOf(
    [...children('image', 'atom:logo', 'itunes:image', 'media:thumbnail'), ...pictures],
    (image) => {
      const { url, href } = image.attribs;
      const holder = image.children.some(isElement) ? childrenOf(image, nameOf)('url')[0] : image;
      return urlOf(
        url ?? href ?? image.attribs['rdf:resource'] ?? (holder && valueOf(holder)),
        baseIn(image, base),
      );
    },
  );
}

function authorsOf({ children, nameOf }: Part): string[] {
  const nameIn = (person: HtmlElement): string | undefined => {
    const text =
      firstOf([...childrenOf(person, nameOf)('atom:name', 'name', 'atom:email'), person], labelOf) ?? '';
    // RSS writes "ada@example.org (Ada Lovelace)".
    return normalizeSpace(/^[^\s@]+@\S+ \((.+)\)$/.exec(text)?.[1] ?? text);
  };
  const people = ['atom:author', 'dc:creator', 'author', 'dc:author', 'itunes:author'].map((name) =>
    distinctTexts(children(name).map(nameIn)),
  );
  return people.find((names) => names.length > 0) ?? [];
}
