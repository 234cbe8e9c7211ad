// A column gets a type only if every value has it, so that reading it loses nothing.
import type { HtmlElement } from '../../markup/nodes.js';
import { HEADINGS, visibleText } from '../../markup/text.js';
import { firstOf } from '../../util/first-of.js';
import { isFootnoteMark } from '../footnotes.js';
import { datesIn } from '../date.js';
import { languageOf } from '../locale.js';
import { namesOf } from '../names.js';
import { mentionsIn } from '../price/mentions.js';
import { FREE } from '../price/patterns.js';
import type { Aligned } from './align.js';
import { formName, nameFrom } from './column-names.js';
import { ANY_VALUE, lineParts, type LinePart } from './line-parts.js';
import { most } from './statistics.js';
import { MAX_TITLE, RATING, RATING_CLASS, ratingAttribute, READ, textNodesOf } from './values.js';

/** How a column is read, and the name that this suggests. */
export interface Typed {
  readonly type: 'text' | 'own-text' | 'link' | 'image' | 'price' | 'number' | 'date';
  readonly name?: string;
  readonly attribute?: string;
  readonly pattern?: string;
  /** The label that each text begins with, if the value after it has a type. */
  readonly inlineLabel?: string;
  /** Whether it is read from a text node of the element, and not from all its text. */
  readonly isTextNode?: boolean;
}

/** Longer text only mentions a number, a price or a date. */
const MAX_LENGTH = { number: 60, price: 30, date: 40 };
/** A leading zero or many digits make a code, and two dots a version. */
const NUMERAL = String.raw`(?!0\d|\d{8})\d+(?:[.,]\d{3})*(?:[.,]\d+)?[kKM]?`;
const NUMBER = new RegExp(String.raw`^[(+−-]?${NUMERAL}\)?$`);
const COUNT = new RegExp(String.raw`^\(?0?${NUMERAL} (\p{L}{3,20})\)?$`, 'u');
const BARE_RATING = /^\D{0,12}(?:10|\d)(?:[.,]\d+)?(?:\D{1,10}(?:5|10)(?:\.0)?)?\D{0,12}$/;
const LABEL = /^(\p{L}[\p{L} ]{1,24}?) ?: /u;
const AMOUNT = String.raw`(?:\p{Sc} ?\d[\d.,]*|\d[\d.,]* ?\p{Sc})`;
const RANGE = `${AMOUNT}(?: ?[-–] ?${AMOUNT})?`;
const BEFORE_AMOUNT = new RegExp(String.raw`^(\P{L}*\p{L}.*?)(?: [-–—|]|[:,])? ${RANGE}$`, 'u');
const BEFORE_MARKS = new RegExp(String.raw`^${ANY_VALUE}(?: ?\[[^\]]{1,20}\]|[*†‡]){0,5}$`);
const WITH_FIGURE = String.raw`^(?=.*\d)${ANY_VALUE}$`;
/** What stands between the elements of a line. */
const JOINER = /^[^\p{L}\d]*(?:(?:posted |written |filed )?(?:by|and|on|in|at|under)[^\p{L}\d]*)?$/iu;
/** What follows "by" is a sentence if it is longer. */
const MAX_NAME = 60;
/** The ellipsis of a text that was cut short. */
const CUT = / ?(?:\.\.\.|…)$/;

/** The ways to read a column, given its elements in all the records that have it. A text may hold two values. */
export function typeOf(column: Aligned, elements: HtmlElement[]): Typed[] {
  const { holder, role, isList, element, header } = column;
  if (holder === 'rating') {
    const attribute = ratingAttribute(element);
    return attribute === 'class'
      ? [{ type: 'text', name: 'rating', attribute, pattern: RATING_CLASS.source }]
      : [{ type: 'number', name: 'rating', attribute, pattern: RATING }];
  }
  if (holder === 'link' || holder === 'image') return [{ type: holder }];
  if (holder === 'alt') return [{ type: 'text', attribute: 'alt' }];
  const texts = elements.map((each) => READ[holder](each) ?? '');
  if (role) return [{ type: texts.every(readsAsPrice) ? 'price' : 'text', name: role }];
  if (isList) return [{ type: 'text' }];
  if (holder === 'own-text') return ownTextTypes(column, elements) ?? [{ type: holder }];
  return (header ? withoutFootnotes(column, elements) : undefined) ?? textTypes(column, elements, texts);
}

/** Bare text beside other elements can have a type or be cut, if one text node holds all that it says. */
function ownTextTypes(column: Aligned, elements: HtmlElement[]): Typed[] | undefined {
  const nodes = elements.map((element) => textNodesOf(element).filter(Boolean));
  const said = nodes.map((all) => all.filter((text) => !JOINER.test(text)));
  if (said.some(({ length }) => length !== 1)) return undefined;
  const texts = said.flat();
  const isFirst = nodes.every(([first], index) => first === texts[index]);
  const types = textTypes(column, elements, texts).map((typed) => ({
    ...typed,
    pattern: typed.pattern ?? (isFirst || typed.type === 'text' ? undefined : WITH_FIGURE),
    isTextNode: true,
  }));
  const findsIt = ({ type, pattern, attribute, inlineLabel }: Typed) => {
    const wanted = new RegExp(pattern ?? '', 'u');
    const isPlain = type === 'text' && !pattern;
    return (
      !(isPlain || attribute || inlineLabel) &&
      nodes.every((all, index) => all.find((text) => wanted.test(text)) === texts[index])
    );
  };
  return types.every(findsIt) ? types : undefined;
}

/** The mark of a footnote would make text of a number, or add a digit to it. */
function withoutFootnotes(column: Aligned, cells: HtmlElement[]): Typed[] | undefined {
  const texts = cells.map((cell) => visibleText(cell, isFootnoteMark));
  if (cells.every((cell, index) => cell.text() === texts[index])) return undefined;
  const typed = typeOfTexts(column, cells, texts);
  const isEach = (read: (cell: HtmlElement) => string | undefined) =>
    cells.every((cell, index) => read(cell) === texts[index]);
  if (isEach((cell) => BEFORE_MARKS.exec(cell.text())?.[1]))
    return [{ ...typed, pattern: BEFORE_MARKS.source }];
  const isFirstNode = !column.label && isEach((cell) => textNodesOf(cell).find(Boolean));
  return [isFirstNode ? { ...typed, isTextNode: true } : { type: 'text' }];
}

function textTypes(column: Aligned, elements: HtmlElement[], texts: string[]): Typed[] {
  const isHeading = !!column.element.closest(`${HEADINGS}, a`) && column.holder !== 'own-text';
  const [start = '', label = ''] = LABEL.exec(texts[0] ?? '') ?? [];
  if (
    label &&
    // Every title in a series may begin with its name.
    !(isHeading && most(texts, ({ length }) => length > start.length + MAX_LENGTH.price)) &&
    (column.header ?? label) === label &&
    !column.label &&
    texts.length > 1 &&
    texts.every((text) => text.startsWith(start))
  ) {
    const values = texts.map((text) => text.slice(start.length));
    const { type, name } = typeOfTexts({ ...column, label }, elements, values);
    const inlineLabel = type === 'text' ? undefined : label;
    return [{ type, name: type === 'price' ? name : nameFrom(label), pattern: `^${start}(.+)`, inlineLabel }];
  }
  const typed = typeOfTexts(column, elements, texts);
  const ways = isHeading || column.header || column.label ? [] : lineParts(texts);
  const parts = firstOf(ways, (way) => partTypes(column, elements, way, typed));
  if (parts ?? (typed.type !== 'text' || typed.name)) return parts ?? [typed];

  const titles = texts.map((text) =>
    isHeading && text.length < MAX_TITLE ? BEFORE_AMOUNT.exec(text)?.[1] : undefined,
  );
  if (titles.every((title) => title && !/\p{Sc}/u.test(title)) && new Set(titles).size > texts.length / 2)
    return [
      { type: 'text', pattern: BEFORE_AMOUNT.source },
      { type: 'price', name: 'price', pattern: `(${RANGE})$` },
    ];
  const isInFull = (each: HtmlElement, index: number) =>
    each.attr('title')?.startsWith(texts[index]?.replace(CUT, '') ?? '');
  return [
    texts.some((text) => CUT.test(text)) && elements.every(isInFull)
      ? { type: 'text', attribute: 'title' }
      : typed,
  ];
}

/** A line is divided only if that brings out a value of a known kind, and does not part a day from its time or a range's ends. */
function partTypes(
  column: Aligned,
  elements: HtmlElement[],
  parts: LinePart[],
  whole: Typed,
): Typed[] | undefined {
  const types = parts.map(({ pattern, texts }): Typed => {
    const { type, name } = typeOfTexts(column, elements, texts);
    return { type, pattern, name: name ?? formName(texts) };
  });
  const kinds = types.flatMap(({ type, name }) => name ?? (type === 'text' ? [] : type));
  const isOfUse =
    parts.length === 1
      ? whole.type === 'text'
      : kinds.some((kind) => kind !== 'shipping') &&
        new Set(kinds).size === kinds.length &&
        !parts.some(({ texts }) => /^\d\d?[:.]\d\d\b/.test(texts[0] ?? '') || /^\D+ed$/.test(texts[0] ?? ''));
  if (!isOfUse) return undefined;
  const isPerson = ({ before, texts }: LinePart) =>
    /by:? $/i.test(before) && texts.every(({ length }) => length <= MAX_NAME);
  return types.map((typed, at) =>
    typed.type === 'text' && !typed.name && parts[at] && isPerson(parts[at])
      ? { ...typed, name: 'author' }
      : typed,
  );
}

/** Whether a text has money, a bare amount or the word for "free". */
export function readsAsPrice(text: string): boolean {
  const least = /\p{L}/u.test(text) ? 1 : 0;
  return FREE.test(text) || mentionsIn(text, {}).some(({ certainty }) => certainty >= least);
}

function typeOfTexts(
  { element, label = '', header = '' }: Aligned,
  elements: HtmlElement[],
  texts: string[],
): Typed {
  const names =
    ` ${label} ${header} ${element.attribs.itemprop ?? ''}`.toLowerCase() +
    namesOf(element) +
    namesOf(element.parent as HtmlElement);
  const all = (type: keyof typeof MAX_LENGTH, test: (text: string) => boolean) =>
    texts.every((text) => text.length <= MAX_LENGTH[type] && test(text));
  if (element.closest('h1, h2, h3, h4') && !names.includes('price') && element.name !== 'time')
    return { type: 'text' };

  const isPrice = (text: string) => {
    const [only, ...others] = mentionsIn(text, {});
    const isBare = names.includes('price') && NUMBER.test(text);
    return (
      isBare ||
      FREE.test(text) ||
      (only?.certainty === 2 && others.length === 0 && !/\p{L}{4}/u.test(only.after))
    );
  };
  if (all('price', isPrice) && texts.some((text) => /\d/.test(text))) return { type: 'price' };

  const readings = (text: string, given = {}) => datesIn(text, given, languageOf(element)).dates.length;
  if (elements.every(({ attribs }) => readings(attribs.datetime ?? '') === 1))
    return { type: 'date', name: 'date' };
  // "399 stars today" is a count.
  if (all('date', (text) => readings(text, { now: 0 }) > 0 && !/^\d[\d.,]* \p{L}+ today$/u.test(text))) {
    // 03/04/2025 on a later page would be ambiguous, and "2 days ago" needs the time of the visit.
    const isCertain = all(
      'date',
      (text) => readings(text) === 1 && !/(?<!\d)\d{1,2}[/-]\d{1,2}[/-]\d/.test(text),
    );
    return { type: isCertain ? 'date' : 'text', name: 'date' };
  }

  const isRating = /rating|[- ]stars?[- ]/i.test(names) && !/count|total|votes/.test(names);
  if (isRating && all('number', (text) => BARE_RATING.test(text) && !/review|ratings|^\(/i.test(text)))
    return { type: 'number', name: 'rating' };
  const rating = new RegExp(RATING);
  // Beside ratings, "0 reviews" says that there is none.
  const statesRating = (text: string) => rating.test(text) && (isRating || /out of|star|rated/i.test(text));
  if (
    !header &&
    most(texts, statesRating) &&
    all('number', (text) => rating.test(text) || !/[1-9]/.test(text))
  )
    return { type: 'number', name: 'rating', pattern: RATING };
  if (all('number', (text) => NUMBER.test(text))) return { type: 'number' };
  const units = texts.map((text) => COUNT.exec(text.slice(0, MAX_LENGTH.number))?.[1]?.toLowerCase() ?? '');
  if (!units[0] || new Set(units.map((unit) => unit.replace(/s$/, ''))).size > 1) return { type: 'text' };
  return { type: 'number', name: units.find((unit) => /^[a-z]+s$/.test(unit)) };
}
