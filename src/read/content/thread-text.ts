import { isElement } from '../../markup/nodes.js';
import { namesOf } from '../names.js';
import { isRepeated, pathGroups, type PathGroup } from '../repeated/groups.js';
import { kindOf } from '../repeated/kind.js';
import type { Block, PageText, Region } from './blocks.js';
import { textWithout, type Page } from './page.js';
import { contentWeight, headingLevel, proseWeight, regionsAround, regionsWithin, summed } from './regions.js';
import type { Selection } from './selection.js';

const AUTHOR_NAME = /author|user-?(?:name|info|details|link)|[- ](?:poster|creator|\w{0,3}user)[- ]/;
const PROFILE_URL = /\/(?:u|users?|members?|profiles?)[/.]|member(?:list)?\.php/;
const DATE = /\b(?:19|20)\d\d\b|\d:\d\d|\bago\b/;

/** More prose than this beside its comments makes a page an article. */
const MAX_BESIDE_COMMENTS = 600;
/** How many blocks before a post's body its author and date may stand. */
const HEADER_BLOCKS = 15;

const namesAuthor = ({ node }: Region): boolean =>
  isElement(node) &&
  (AUTHOR_NAME.test(namesOf(node)) ||
    node.attribs.itemprop === 'author' ||
    PROFILE_URL.test(node.attribs.href ?? ''));

/**
 * The posts of a discussion, each as its author, its date and its body, or nothing if the page is no discussion.
 * `isDeclared` tells that its structured data calls it one.
 */
export function threadText(page: Page, isDeclared: boolean): Selection | undefined {
  // Forums put each author in an `aside`, and all of the posts in a `form`.
  const weightIn = summed(page.all, contentWeight);
  const isOfPosts = (region: Region): boolean =>
    (region.tag === 'aside' && namesAuthor(region)) || weightIn(region) > weightIn(page.all.root) / 2;
  const kept = [...page.all.regions.values()].filter(isOfPosts).map(({ node }) => node);
  const text = textWithout(page, ['landmark', 'layout'], new Set(kept));
  const found = findPosts(page, text, isDeclared);
  if (!found) return undefined;
  const { firstPost, firstBody } = found;

  // A question and its answers, or a post and the replies nested in it, share only the kind of their bodies.
  const kind = bodyKind(firstBody);
  const authors = new Set([...text.regions.values()].filter(namesAuthor).map(({ start }) => start));
  const title = page.heading && text.regions.get(page.heading);
  const containers: Region[] = [];
  const parts: Block[][] = [];
  let from = Math.min(title?.end ?? Infinity, firstPost.start);
  for (const body of text.regions.values()) {
    if (body.start < from || body.end === body.start || bodyKind(body) !== kind) continue;
    const before = text.blocks.slice(from, body.start);
    const header = before.slice(-HEADER_BLOCKS).filter(({ size }) => size > 1 && size < 80);
    const byline = [
      header.find(({ index }) => authors.has(index)),
      header.findLast(({ text }) => DATE.test(text)),
    ];
    // The opening post may have markup of its own.
    const isOpening = (block: Block): boolean => block.index < firstPost.start && proseWeight(block) > 60;
    parts.push(before.filter((block) => byline.includes(block) || isOpening(block)));
    parts.push(text.blocks.slice(body.start, body.end));
    containers.push(body);
    from = body.end;
  }
  return containers.length > 0 ? { text, containers, blocks: parts.flat() } : undefined;
}

function bodyKind({ node, parent }: Region): string {
  const kinds = [node, parent?.node].filter(isElement).map(kindOf);
  return kinds[0]?.includes('.') ? kinds[0] : kinds.join();
}

/** Posts are repeated elements that each have an author and a date, have no headline of their own, and hold most of the text. */
function findPosts(
  page: Page,
  text: PageText,
  isDeclared: boolean,
): { firstPost: Region; firstBody: Region } | undefined {
  const { regions, root } = text;
  const withAuthor = regionsAround(text, namesAuthor);
  const proseIn = summed(text, ({ size, linked }) => size * (1 - linked) * (size < 40 ? 0.2 : 1));
  const withTime = regionsAround(
    text,
    ({ tag, node }) => tag === 'time' || (isElement(node) && DATE.test(node.attribs.title ?? '')),
  );
  const datesIn = summed(text, (block) => Number(block.size < 120 && DATE.test(block.text)));
  const weightIn = summed(text, contentWeight);
  // Replies repeat the subject of their thread.
  const seen = new Set<string>();
  const headlinesIn = summed(text, (block) => {
    const isHeadline = headingLevel(block) > 0 && block.linked > 0.8 && block.size > 20;
    return Number(isHeadline && seen.size < seen.add(block.text.slice(-15)).size);
  });

  const regionsOf = ({ elements }: PathGroup): Region[] =>
    elements.flatMap((each) => regions.get(each) ?? []);
  const proseOf = (group: PathGroup): number =>
    regionsOf(group).reduce((sum, each) => sum + proseIn(each), 0);
  const shareOf = (group: PathGroup, test: (region: Region) => boolean): number =>
    regionsOf(group).filter(test).length / group.elements.length;
  const hasBylines = (group: PathGroup): boolean =>
    shareOf(group, (each) => withAuthor.has(each) && (withTime.has(each) || datesIn(each) > 0)) > 0.7;

  const posts = pathGroups(root.node, (element) => !regions.has(element)).find(
    (group) =>
      isRepeated(group) &&
      regionsOf(group).reduce((sum, each) => sum + weightIn(each), 0) >
        weightIn(root) * (isDeclared ? 0.3 : 0.5) &&
      hasBylines(group) &&
      shareOf(group, (each) => headlinesIn(each) > 0) <= 0.5,
  );
  const [firstPost] = posts ? regionsOf(posts) : [];
  if (!posts || !firstPost) return undefined;
  const areComments = regionsWithin(text, ({ node }) => page.roles.get(node) === 'comments').has(firstPost);
  if (!isDeclared && areComments && proseIn(root) - proseOf(posts) > MAX_BESIDE_COMMENTS) return undefined;

  // The body is the smallest part of each post that still holds its prose.
  let bodies = posts;
  for (;;) {
    const [part] = [...bodies.children.values()].sort((a, b) => proseOf(b) - proseOf(a));
    if (!part || /^(?:p|span|a|pre)\b/.test(part.kind)) break;
    const isInEach = Math.abs(part.elements.length / bodies.elements.length - 1) <= 0.2;
    if (proseOf(part) < proseOf(bodies) * (hasBylines(bodies) ? 0.4 : isInEach ? 0.8 : Infinity)) break;
    bodies = part;
  }
  const [firstBody] = regionsOf(bodies);
  return firstBody && { firstPost, firstBody };
}
