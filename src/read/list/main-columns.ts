import type { HtmlElement } from '../../markup/nodes.js';
import { namesOf } from '../names.js';
import { READ, type Found } from './found-columns.js';

/** Of some columns of text, the one that names the records. */
export const titleColumn = <T extends Found>(texts: T[]): T | undefined => mostBy(texts, titleScore);

/** Of some columns of links, the one that leads to each record's own page. */
export function urlColumn<T extends Found>(links: T[], title: Found | undefined): T | undefined {
  const link = title?.elements[0]?.closest('a') ?? title?.elements[0]?.selectOne('a');
  const url = link && READ.link(link);
  return mostBy(links, ({ texts }) => new Set(texts).size * (url && texts.includes(url) ? 2 : 1));
}

function titleScore({ elements: [element], texts }: Found, index: number): number {
  if (!element) return 0;
  const length = texts.join('').length / texts.length;
  const isHeading = !!element.closest('h1, h2, h3, h4, h5, h6');
  const isNamed = /title|headline|subject|[- ]name/.test(
    namesOf(element) + namesOf(element.parent as HtmlElement),
  );
  const isLinked = !!(element.closest('a') ?? element.selectOne('a'));
  const marks = 1 + 2 * Number(isHeading) + 1.5 * Number(isNamed) + Number(isLinked);
  return (
    (new Set(texts).size * marks * (length > 200 ? 1 : Math.sqrt(Math.min(length, 30)))) / (1 + index / 10)
  );
}

function mostBy<T>(items: T[], scoreOf: (item: T, index: number) => number): T | undefined {
  const scores = items.map(scoreOf);
  return items[scores.indexOf(Math.max(...scores))];
}
