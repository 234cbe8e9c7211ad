import { isText } from 'domhandler';
import { isElement, type HtmlElement } from '../../markup/nodes.js';
import { isHidden, rawText } from '../../markup/text.js';
import { walkRendered } from '../../markup/walk-rendered.js';
import { firstOf } from '../../util/first-of.js';
import type { PageFacts } from '../content/page-facts.js';
import { siteTest } from '../content/title.js';
import { namesOf } from '../names.js';
import { textsOf } from '../structured/entity.js';
import { joinedLine, namesIn, signedNames } from './byline.js';
import { nearest, type Surroundings } from './surroundings.js';

const AUTHOR_TAGS =
  'author article:author citation_author dc.creator dcterms.creator parsely-author sailthru.author byl'.split(
    ' ',
  );

/** A longer element only has an author, as a post does. */
const MAX_BYLINE_BLOCKS = 6;

const AUTHOR_NAME =
  /author(?!i)|autor(?!i[sz]|o|e[sf])|auteur|by-?line|writer|verfasser|redakteur|(?:posted|written|post|entry|meta)-by|[- ](?:user-?name|poster)[- ]/;

/** How surely the markup calls an element the name of an author, from 0 to 1. */
function certaintyOf(element: HtmlElement): number {
  const { itemprop = '', rel = '', href = '' } = element.attribs;
  if (/\b(?:author|creator)\b/.test(`${itemprop} ${rel}`)) return 1;
  const names = namesOf(element);
  if (
    /\/(?:authors?|autor(?:en|es|in)?|auteurs?|profiles?|people|staff|contributors?|by|users?|members?)\/./.test(
      href,
    )
  )
    return /\/aut/.test(href) ? 0.9 : 0.5;
  if (!AUTHOR_NAME.test(names)) return 0;
  return /name|link/.test(names) ? 0.9 : 0.7;
}

/** The authors of an article: from structured data, meta tags, a marked byline, or a line such as "By Ada Lovelace". */
export function authorsOf(facts: PageFacts, around: Surroundings): string[] {
  const isSite = siteTest(facts);
  const people = (names: string[]): string[] | undefined => {
    const found = [...new Set(names)].filter((name) => !isSite(name));
    return found.length > 0 ? found : undefined;
  };
  const declared = [textsOf(facts.main, 'author'), ...AUTHOR_TAGS.map((name) => facts.metas(name))].map(
    (texts) => texts.flatMap(namesIn),
  );
  const stated = firstOf(declared, people);
  const candidates = visibleNames(around);
  const visible = firstOf(candidates, people);
  // A personal blog is named after the author that its byline shows.
  if (!stated) return visible ?? candidates[0]?.filter((name) => name !== facts.meta('og:site_name')) ?? [];
  // A single word is often the name of an account, and a tag often has room for only the first author.
  const isAccount = !stated.some(isFullName) && !!visible?.some(isFullName);
  return visible && (isAccount || isPartOf(stated, visible)) ? visible : stated;
}

const isFullName = (name: string): boolean => name.includes(' ');

const isPartOf = (some: string[], all: string[]): boolean =>
  all.length > some.length && some.every((name) => all.includes(name));

/** The names that a page shows, the likeliest to be its authors' first. */
function visibleNames({ elements, blocks }: Surroundings): string[][] {
  const bylines = elements.filter(({ item, lines }) => lines <= MAX_BYLINE_BLOCKS && certaintyOf(item) > 0);
  const marked = nearest(bylines, 12).map(({ item, nearness }) => ({
    // A link to a profile may be to anyone's, or to "Register".
    names: markedNames(item).filter((name) => certaintyOf(item) > 0.5 || isFullName(name)),
    nearness,
    score: nearness + certaintyOf(item),
  }));
  const byIndex = new Map(blocks.map(({ item }) => [item.index, item]));
  const signed = nearest(
    blocks.filter(({ item }) => item.size < 200),
    30,
  ).map(({ item, nearness }) => {
    // "Author:" may have a line of its own.
    const next = item.size < 15 ? (byIndex.get(item.index + 1)?.nodes ?? []) : [];
    return {
      names: signedNames(joinedLine([...item.nodes, ...next].map(rawText))),
      nearness,
      score: nearness + 0.6,
    };
  });
  const found = [...marked, ...signed]
    .filter(({ names, score }) => names.length > 0 && score > 0.9)
    .sort((a, b) => b.score - a.score);
  // A byline names all of the authors, and a link in it only one.
  return found.map(({ names, nearness }) => {
    const whole = found.find(
      (other) => Math.abs(other.nearness - nearness) < 0.15 && isPartOf(names, other.names),
    );
    return whole?.names ?? names;
  });
}

function markedNames(element: HtmlElement): string[] {
  const inner = element.select('[itemprop~=name], .fn, [class*=name i]').slice(0, 6);
  const named = inner.flatMap((each) => namesIn(lineOf(each)));
  if (named.length > 0) return named;
  const signed = signedNames(lineOf(element));
  return signed.length > 0 ? signed : namesIn(lineOf(element));
}

function lineOf(element: HtmlElement): string {
  const pieces: string[] = [];
  walkRendered(element, {
    enter: (node) => (isText(node) ? pieces.push(node.data) < 0 : isElement(node) && !isHidden(node)),
    done: () => pieces.length > 30,
  });
  return element.attribs.content ?? joinedLine(pieces);
}
