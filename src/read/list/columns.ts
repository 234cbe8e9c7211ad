import type { HtmlElement } from '../../markup/nodes.js';
import { omitUndefined } from '../../util/omit-undefined.js';
import type { FieldDescription } from '../field-description.js';
import { namesOf } from '../names.js';
import { pageLink } from '../page-link.js';
import { imageUrl } from '../structured/image-sources.js';
import { alignValues, type Aligned } from './align.js';
import { createUniqueNames, headerName, markupName } from './column-names.js';
import { typeOf, type Typed } from './column-types.js';
import { ratingAttribute, type Holder } from './values.js';

/** A value that the items of a list have in common. */
export interface ListColumn extends FieldDescription {
  /** Its text or URL in each item, or `undefined` where an item lacks it. Of a list, it is the first entry. */
  readonly values: (string | undefined)[];
}

interface Found extends Aligned {
  /** The value of each of its `elements`. */
  readonly texts: string[];
}

/** Columns are found in this many records, spread over the list. */
const SAMPLE = 30;
const MAX_COLUMNS = 20;
const MAX_LINKS = 3;
const FIRST_NAMES = ['title', 'url', 'image', 'price'];

const READ: Record<Holder, (element: HtmlElement) => string | undefined> = {
  text: (element) => element.text(),
  'own-text': (element) => element.ownText(),
  link: (element) => pageLink(element, element.attribs.href),
  image: (element) => imageUrl(element, (href) => pageLink(element, href)),
  rating: (element) => element.attr(ratingAttribute(element) ?? 'title'),
};

const isText = ({ holder }: Aligned): boolean => holder === 'text' || holder === 'own-text';

/** The columns of some records: the title, URL, image and price first, and the rest in the page's order. */
export function columnsOf(items: HtmlElement[]): ListColumn[] {
  const stride = Math.ceil(items.length / SAMPLE);
  const records = items.filter((_, index) => index % stride === 0);
  const found = withoutRepeats(
    alignValues(records)
      .map((aligned) => {
        const elements = aligned.elements.filter((each) => READ[aligned.holder](each));
        return { ...aligned, elements, texts: elements.map((each) => READ[aligned.holder](each) ?? '') };
      })
      .filter(isInformative),
  );
  const typed = found.map((column) => ({ ...column, ...typeAndName(column) }));
  const title = mostBy(
    typed.filter(({ type, name, isList }) => /text/.test(type) && !name && !isList),
    titleScore,
  );
  const titleLink = title?.elements[0]?.closest('a') ?? title?.elements[0]?.selectOne('a');
  const links = typed.filter(({ holder }) => holder === 'link');
  const url = mostBy(
    links,
    ({ texts }) => new Set(texts).size * (titleLink && texts.includes(READ.link(titleLink) ?? '') ? 2 : 1),
  );

  const named = typed.map((column) => {
    const [element] = column.elements as [HtmlElement];
    const record =
      records.find((each) => (column.selector ? each.selectOne(column.selector) : each) === element) ??
      element;
    const header = headerName(element, record);
    const stated = header ?? markupName(element, record);
    let name =
      (isText(column) ? header : undefined) ??
      column.name ??
      (column === title ? 'title' : stated) ??
      (column.type === 'number' ? 'number' : 'text');
    if (column.holder === 'link') name = column === url ? 'url' : `${stated ?? 'other'}Url`;
    const isMain = column === title || column === url || !!column.name;
    const rank = isMain ? FIRST_NAMES.indexOf(column === title ? 'title' : name) : -1;
    return {
      ...column,
      name: column.isList ? plural(name) : name,
      rank: rank < 0 ? FIRST_NAMES.length : rank,
    };
  });

  const unique = createUniqueNames();
  const sorted = named.sort(
    (a, b) => a.rank - b.rank || (a.rank < FIRST_NAMES.length ? b.texts.length - a.texts.length : 0),
  );
  const surplus = ['link', 'image'].flatMap((holder) =>
    sorted.filter((each) => each.holder === holder).slice(holder === 'link' ? MAX_LINKS : 1),
  );
  return sorted
    .filter((column) => !surplus.includes(column))
    .slice(0, MAX_COLUMNS)
    .map(({ name, type, selector, holder, isList, elements: [element] }) => ({
      name: unique(name),
      type,
      ...omitUndefined({
        selector,
        attribute: holder === 'rating' && element ? ratingAttribute(element) : undefined,
      }),
      presence: isList ? 'list' : 'optional',
      values: items.map((item) => {
        const holding = selector === undefined ? item : item.selectOne(selector);
        return (holding && READ[holder](holding)) || undefined;
      }),
    }));
}

const plural = (name: string): string =>
  name.replace(/(tag|author|genre)$/i, '$1s').replace(/(categor)y$/i, '$1ies');

function typeAndName({ holder, elements, texts, isList }: Found): Typed {
  if (holder === 'text' && !isList) return typeOf(elements, texts);
  if (holder === 'rating') return { type: 'text', name: 'rating' };
  return { type: holder, name: holder === 'image' ? holder : undefined };
}

/** A label or a button says the same in every record. A price or the stock may do so by chance. */
function isInformative({ texts, elements: [first], holder, isList }: Found): boolean {
  if (!first || (holder === 'text' && texts.every((text) => /[:：]$/.test(text)))) return false;
  // Icons repeat too.
  if (holder === 'image') return new Set(texts).size > Math.max(1, texts.length / 2);
  if (new Set(texts).size > 1 || holder === 'rating' || isList || first.name === 'time') return true;
  return (
    holder === 'text' &&
    (/\d/.test(texts[0] ?? '') || /stock|availab|badge|status|brand|author|categor/.test(namesOf(first)))
  );
}

/** Leaves out a column whose values another one has too, such as the link of both the picture and the title. */
function withoutRepeats(columns: Found[]): Found[] {
  const kept: Found[] = [];
  const merit = ({ texts, elements: [first] }: Found): number =>
    texts.length + (first?.closest('h1, h2, h3, h4') ? 0.5 : 0);
  for (const column of columns.toSorted((a, b) => merit(b) - merit(a))) {
    // Short values such as counts can agree by chance.
    const repeats = (other: Found): boolean =>
      column.texts.every((text, index) =>
        text.length > 3 || other.holder !== column.holder
          ? other.texts.includes(text)
          : other.elements.includes(column.elements[index] as HtmlElement),
      );
    if (!kept.some(repeats)) kept.push(column);
  }
  return columns.filter((column) => kept.includes(column));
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
