import { isElement } from '../../markup/nodes.js';
import { kindOf } from '../repeated/kind.js';
import type { Block, Region } from './blocks.js';
import { textWithout, type Page } from './page.js';
import { DATE, findPosts, namesAuthor } from './posts.js';
import { contentWeight, proseWeight, summed } from './regions.js';
import type { Selection } from './selection.js';

/** How many blocks before a post's body its author and date may stand. */
const HEADER_BLOCKS = 15;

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
