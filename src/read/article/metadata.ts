import { decodeHTMLStrict } from 'entities/decode';
import { isElement, type HtmlElement, type HtmlNode } from '../../markup/nodes.js';
import { compileSelector } from '../../markup/selector.js';
import { normalizeSpace } from '../../markup/text.js';
import { walk } from '../../markup/walk.js';
import { firstOf } from '../../util/first-of.js';
import { pageFacts } from '../content/page-facts.js';
import { roleOf } from '../content/roles.js';
import { titleOf } from '../content/title.js';
import { unambiguousDate, type DateOptions } from '../date.js';
import { entitiesIn, isA, textFrom, textsOf } from '../structured/entity.js';
import { metaLookup } from '../structured/meta-tags.js';

/** What a page says of its article, apart from the text. */
export interface ArticleMetadata {
  title?: string;
  heading?: HtmlElement;
  authors: string[];
  published?: Date;
  updated?: Date;
}

const PUBLISHED =
  'article:published_time og:published_time datepublished citation_publication_date citation_date dcterms.issued dc.date.issued parsely-pub-date sailthru.date pubdate publishdate publish-date dcterms.created dcterms.date dc.date date';
const UPDATED = 'article:modified_time og:updated_time datemodified dcterms.modified';
const AUTHOR =
  'author article:author citation_author dc.creator dcterms.creator parsely-author sailthru.author byl';

// Each is read in full, so their number bounds the work.
const MAX_CANDIDATES = 12;

/** Structured data comes first, then meta tags, then what the page shows. */
export function metadataOf(node: HtmlNode, options: DateOptions): ArticleMetadata {
  const { document } = node;
  // One of several articles in a page is not the one that the page's own data describes.
  const isOneOfMany =
    isElement(node) &&
    node.name === 'article' &&
    !node.selectOne('h1') &&
    document.select('article').length > 1;
  const entities = entitiesIn(isOneOfMany ? node : document, ['json-ld']);
  const stated = firstOf([/(?:article|posting|report)$/, /webpage$/], (type) =>
    entities.find((entity) => isA(entity, type)),
  );
  const meta = isOneOfMany ? () => undefined : metaLookup(document);
  const tags = (names: string): (string | undefined)[] => names.split(' ').map((name) => meta(name));
  let elements: HtmlElement[] | undefined;
  const shown = (...selectors: string[]): string[] =>
    selectors.flatMap((css) => {
      const selector = compileSelector(css);
      return (elements ??= elementsOf(node))
        .filter((each) => selector.matches(each, false))
        .slice(0, MAX_CANDIDATES)
        .map(valueOf);
    });
  const dateIn = (texts: (string | undefined)[]): Date | undefined =>
    firstOf(texts, (text) => unambiguousDate(text?.slice(0, 200), options));
  const names = (texts: (string | undefined)[]): string[] | undefined => {
    const found = [...new Set(texts.flatMap((text) => nameIn(text ?? '') ?? []))];
    return found.length > 0 ? found : undefined;
  };

  return {
    ...titleOf(node, pageFacts(node)),
    authors:
      names(textsOf(stated, 'author')) ??
      firstOf(tags(AUTHOR), (text) => names([text])) ??
      firstOf(
        shown(
          '[itemprop~=author] > [itemprop~=name], [itemprop~=author] > * > [itemprop~=name]',
          '[itemprop~=author]',
          '[rel~=author]',
          '[class*=author i][class*=name i], .author > a, .byline > a',
          '.author, [class*=byline i]',
        ),
        (text) => names([text]),
      ) ??
      [],
    published:
      dateIn([textFrom(stated, 'datepublished'), ...tags(PUBLISHED)]) ??
      dateIn(
        shown(
          '[itemprop~=datePublished]',
          '.published, time[pubdate]',
          'time:not(.updated, [itemprop=dateModified])',
        ),
      ) ??
      dateIn([/\/(\d{4}\/\d\d\/\d\d)\//.exec(isOneOfMany ? '' : (document.url ?? ''))?.[1]]) ??
      dateIn(
        shown(
          '[class*=date i]:not([class*=update i]), [class*=datum i], [class*=posted i], [class*=byline i], [class*=meta i]',
        ),
      ),
    updated: dateIn([
      textFrom(stated, 'datemodified'),
      ...tags(UPDATED),
      ...shown('[itemprop~=dateModified], time.updated'),
    ]),
  };
}

/** The elements that are not in comments or menus, where other people's names and dates stand. */
function elementsOf(root: HtmlNode): HtmlElement[] {
  const found: HtmlElement[] = [];
  walk(root, {
    enter: (node) =>
      isElement(node) &&
      node.name !== 'nav' &&
      (/^(?:html|body|main|article)$/.test(node.name) || roleOf(node) !== 'comments') &&
      found.push(node) > 0,
  });
  return found;
}

const valueOf = (element: HtmlElement): string =>
  element.attr('content') ?? element.attr('datetime') ?? element.text();

/** A name without "By", or nothing for an address or a sentence. */
function nameIn(text: string): string | undefined {
  const name = normalizeSpace(decodeHTMLStrict(text.slice(0, 300)))
    .replace(
      /^(?:(?:(?:written|posted|words) )?by|von|par|por|door|author|autor(?:in)?)(?: ?: ?| )|^\p{L}+: /iu,
      '',
    )
    .replace(/ (?:[|•·–—-] |on (?=.*\d)|\S+@).*/, '');
  return name.length <= 80 && /\p{L}/u.test(name) && !/^(?:https?:|www\.|@|follow )|\d{4}/i.test(name)
    ? name
    : undefined;
}
