import { isElement, type HtmlElement } from '../../markup/nodes.js';
import { chosenClass } from '../selectors/simple-selectors.js';

/** Words in class names that say nothing of the value. */
const FILLER =
  /^(?:js|c|el|ui|item|card|product|post|entry|list|wrap|wrapper|container|inner|outer|box|block|link|value|field|content|text|info|cell|element|component|url|wp|elementor)$/;

function camelCase(words: string[]): string | undefined {
  const name = words
    .map((word, index) => (index > 0 ? word.charAt(0).toUpperCase() + word.slice(1) : word))
    .join('');
  return /^\p{L}/u.test(name) && name.length <= 30 ? name : undefined;
}

const wordsOf = (text: string): string[] =>
  text
    .slice(0, 100)
    .replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2')
    .toLowerCase()
    .match(/[\p{L}\p{N}]+/gu) ?? [];

/** A heading or a label as a name: "Part no." is `partNo`. */
export const nameFrom = (text: string): string | undefined => camelCase(wordsOf(text).slice(0, 4));

export const plural = (name: string): string =>
  name.replace(/(tag|author|genre|chip)$/i, '$1s').replace(/(categor)y$/i, '$1ies');

/** The name that the heading of a table's column gives to what is in one of its cells. */
export function headerName(element: HtmlElement, record: HtmlElement): string | undefined {
  const cell = element.closest('td, th');
  if (cell?.parent !== record) return undefined;
  const cells = record.children.filter(isElement);
  const headers = record
    .closest('table')
    ?.selectOne('thead > tr, tr:not(:has(td))')
    ?.children.filter(isElement);
  return headers?.length === cells.length ? nameFrom(headers[cells.indexOf(cell)]?.text() ?? '') : undefined;
}

/** The name that the markup gives to an element or to one just around it: `.card__author-name` is `authorName`. */
export function markupName(element: HtmlElement, record: HtmlElement): string | undefined {
  let node = element;
  for (let level = 0; level < 3 && node !== record; level++) {
    const { itemprop, 'data-testid': testId } = node.attribs;
    for (const name of [itemprop, testId, chosenClass(node)]) {
      const last = name?.replace(/--.*/, '').split('__').at(-1) ?? '';
      const words = wordsOf(last).filter((word) => !FILLER.test(word) && !/\d/.test(word));
      if (words.some(({ length }) => length > 2)) return camelCase(words.slice(-2));
    }
    if (!isElement(node.parent)) break;
    node = node.parent;
  }
  return undefined;
}

/** Gives each name once: the second `price` is `price2`. */
export function createUniqueNames(): (name: string) => string {
  const taken = new Set<string>();
  return (name) => {
    let unique = name;
    for (let count = 2; taken.has(unique); count++) unique = `${name}${count}`;
    taken.add(unique);
    return unique;
  };
}
