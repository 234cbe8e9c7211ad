import type { HtmlElement } from '../../markup/nodes.js';
import { namesOf } from '../names.js';
import { pageLink } from '../page-link.js';
import { imageUrl } from '../structured/image-sources.js';
import { alignValues, type Aligned } from './align.js';
import type { Continuations } from './continuations.js';
import { ratingAttribute, type Holder } from './values.js';

export interface Found extends Aligned {
  /** The value of each of its `elements`. */
  readonly texts: string[];
}

export const READ: Record<Holder, (element: HtmlElement) => string | undefined> = {
  text: (element) => element.text(),
  'own-text': (element) => element.ownText(),
  link: (element) => pageLink(element, element.attribs.href),
  image: (element) => imageUrl(element, (href) => pageLink(element, href)),
  rating: (element) => element.attr(ratingAttribute(element) ?? 'title'),
};

/** The values that some records have in common and that tell something, each once. */
export function findColumns(records: HtmlElement[], continuations: Continuations): Found[] {
  const columns = alignValues(records, continuations).map((aligned) => {
    const read = READ[aligned.holder];
    const elements = aligned.elements.filter(read);
    return { ...aligned, elements, texts: elements.map((each) => read(each) ?? '') };
  });
  return withoutRepeats(columns.filter(isInformative));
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
