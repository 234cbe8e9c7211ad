// The values in one record, each under a key that the same value has in the other records.
import { isText } from 'domhandler';
import { isElement, type HtmlElement } from '../../markup/nodes.js';
import { BLOCKS, isHidden } from '../../markup/text.js';
import { namesOf } from '../names.js';
import { kindOf } from '../repeated/kind.js';
import { isOpaque } from './measure.js';

/** How a value is held. A `rating` is one in the label of an element that shows it as stars. */
export type Holder = 'text' | 'own-text' | 'link' | 'image' | 'rating';

export interface Value {
  readonly key: string;
  readonly holder: Holder;
  readonly element: HtmlElement;
}

/** A record is read to this depth and number of elements. */
const MAX_DEPTH = 20;
const MAX_ELEMENTS = 300;

const RATING_LABEL = /\d(?:[.,]\d+)?\s?(?:\/\s?(?:5|10)\b|(?:out of|von|sur|de|su) (?:5|10)\b|stars?\b)/i;
const UNSEEN = /sr-only|screen-reader|visually-?hidden/;
const BUTTON = /(?:^|\s)(?:btn|button)(?:\s|$)/;

export const ratingAttribute = ({ attribs }: HtmlElement): string | undefined =>
  ['aria-label', 'title', 'alt'].find((name) => RATING_LABEL.test(attribs[name]?.slice(0, 60) ?? ''));

const childrenOf = (element: HtmlElement): HtmlElement[] =>
  element.children
    .slice(0, 2 * MAX_ELEMENTS)
    .filter(isElement)
    .filter((child) => !isHidden(child) && !isOpaque(child));

const ownLength = ({ children }: HtmlElement): number =>
  children.reduce(
    (length, child) =>
      length + (isText(child) && /[\p{L}\p{N}]/u.test(child.data) ? child.data.trim().length : 0),
    0,
  );

/** Whether an element's text is one value, however it is marked up inside. */
function isOneValue(element: HtmlElement, children: HtmlElement[], isRecord: boolean): boolean {
  const own = ownLength(element);
  if (children.length === 0) return own > 0;
  if (/^(?:h\d|time)$/.test(element.name)) return own > 0 || children.length === 1;
  // A search result may be a link with its description beside it.
  if (isRecord && children.some(({ name }) => name === 'a' || name === 'br')) return false;
  const { length } = element.text();
  const names = isRecord ? '' : namesOf(element);
  if (names.includes('price') && length < 60) return length > 0;
  if (names.includes('title ') && length < 200 && !element.selectOne('[class], a, div')) return length > 0;
  // Paragraphs make one text.
  if (
    !isRecord &&
    children.filter((child) => kindOf(child) === 'p').length > Math.max(1, children.length / 2)
  )
    return length > 300;
  if (own === 0 || children.some(({ name }) => name !== 'br' && BLOCKS.has(name))) return false;
  return (
    own > length / 2 ||
    children.every(({ name, attribs }) => !attribs.class && name !== 'time' && name !== 'a')
  );
}

/** Whether siblings of one kind are the entries of a list, such as tags, and not different values. */
const isEntry = ({ name, attribs, parent }: HtmlElement): boolean =>
  /tag|author|categor|genre|chip/i.test(
    `${attribs.class ?? ''} ${attribs.rel ?? ''} ${(isElement(parent) && parent.attribs.class) || ''}`,
  ) && /^(?:li|a|span)$/.test(name);

/** The values in an element, in document order. Those of a list inside it share a key. */
export function valuesIn(record: HtmlElement, prefix: string): Value[] {
  const values: Value[] = [];
  let left = MAX_ELEMENTS;

  function visit(element: HtmlElement, key: string, depth: number, isTextTaken: boolean): void {
    if (left-- <= 0 || depth > MAX_DEPTH || /^(?:button|label)$/.test(element.name)) return;
    if (UNSEEN.test(element.attribs.class ?? '')) return;
    const add = (holder: Holder) => values.push({ key: `${key} ${holder}`, holder, element });
    const children = childrenOf(element);
    const isWhole = !isTextTaken && isOneValue(element, children, depth === 0);
    const isWanted = !isTextTaken && !BUTTON.test(element.attribs.class ?? '');
    if (isWanted && (isWhole || ownLength(element) > 0)) add(isWhole ? 'text' : 'own-text');
    if (ratingAttribute(element)) add('rating');
    else if (element.name === 'img') add('image');
    if (element.name === 'a' && !/^(?:#|javascript:)/.test(element.attribs.href ?? '#')) add('link');

    const counts = new Map<string, number>();
    for (const child of children) {
      const kind = child.name === 'td' ? 'td' : kindOf(child);
      const index = isEntry(child) ? 0 : (counts.get(kind) ?? 0);
      counts.set(kind, index + 1);
      visit(child, `${key}>${kind}:${index}`, depth + 1, isTextTaken || isWhole);
    }
  }
  visit(record, prefix, 0, false);
  return values;
}
