import type { HtmlElement } from '../../markup/nodes.js';
import { namesOf } from '../names.js';
import { isStruckOut } from '../price/struck-out.js';
import { READ, type Found } from './found-columns.js';
import { highest } from './statistics.js';

/** Of some columns of text, the one that names the records. */
export const titleColumn = <T extends Found>(texts: T[]): T | undefined => highest(texts, titleScore);

/** Of some columns of links, the one that leads to each record's own page. */
export function urlColumn<T extends Found>(links: T[], title: Found | undefined): T | undefined {
  const link = title?.elements[0]?.closest('a') ?? title?.elements[0]?.selectOne('a');
  const url = link && READ.link(link);
  return highest(links, ({ texts }) => new Set(texts).size * (url && texts.includes(url) ? 2 : 1));
}

/**
 * Of some columns of prices, those that no longer hold. One that is struck out or is called regular is a former
 * price only beside a current one.
 */
export function oldPriceColumns<T extends Found>(prices: T[]): T[] {
  const named = ({ elements: [first] }: Found, pattern: RegExp) => !!first && pattern.test(namesOf(first));
  const sale = prices.find((each) => named(each, /[- ](?:special|sale|now|final|current|discounted)/));
  const old = prices.filter(
    (each) =>
      each.elements.every(isStruckOut) ||
      (sale &&
        each !== sale &&
        each.texts.length <= sale.texts.length &&
        named(each, /normal|regular|original/)),
  );
  return old.length < prices.length ? old : [];
}

function titleScore({ elements: [element], texts }: Found, index: number): number {
  if (!element) return 0;
  const length = texts.join('').length / texts.length;
  const isHeading = !!element.closest('h1, h2, h3, h4, h5, h6');
  const isNamed = /title|headline|subject|[- ]name/.test(
    namesOf(element) + namesOf(element.parent as HtmlElement),
  );
  const isLinked = !!element.closest('a') || element.selectOne('a')?.text() === texts[0];
  const marks = 1 + 2 * Number(isHeading) + 1.5 * Number(isNamed) + 1.5 * Number(isLinked);
  return (
    (new Set(texts).size * marks * (length > 200 ? 1 : Math.sqrt(Math.min(length, 30)))) / (1 + index / 10)
  );
}
