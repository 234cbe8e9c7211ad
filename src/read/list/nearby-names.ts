// A bare count says what it is only in a tooltip, an icon, a label for screen readers or its link.
import { isText } from 'domhandler';
import { prevElementSibling } from 'domutils';
import { isElement, type HtmlElement } from '../../markup/nodes.js';
import { firstOf } from '../../util/first-of.js';
import { isForScreenReaders, namesOf } from '../names.js';
import { nameFrom } from './column-names.js';
import type { Found } from './found-columns.js';
import { most, sampleOf } from './statistics.js';
import { followsBy } from './values.js';

/** A name must be the same in most of so many records. */
const SAMPLE = 10;
/** A longer tooltip is a sentence. */
const LABEL = /^\p{L}{3,}(?: \p{L}+)?$/u;

/** What icons stand for: beside a count, and beside a text. */
const COUNT_ICONS: [name: string, icon: RegExp][] = [
  ['comments', /[- ](?:comments?|chat|bubble)[- ]/],
  ['downloads', /[- ]download[- ]/],
  ['forks', /[- ]fork(?:ed)?[- ]/],
  ['likes', /[- ](?:heart|like|thumbs?-up)[- ]/],
  ['stars', /[- ]star[- ]/],
  ['views', /[- ]eye[- ]/],
];
const TEXT_ICONS: [name: string, icon: RegExp][] = [
  ['author', /[- ](?:user|person)[- ]/],
  ['category', /[- ]folder[- ]/],
  ['date', /[- ]calendar[- ]/],
  ['location', /[- ](?:map-marker|map-pin|location|geo)[- ]/],
];

/** The name that most of a column's values have beside them. */
export function nearbyName({ elements, values, type }: Found): string | undefined {
  const present = elements.flatMap((element, index) =>
    element ? { element, value: values[index] ?? '' } : [],
  );
  const names = sampleOf(present, SAMPLE).map(({ element, value }) =>
    type === 'number' ? countName(element, value) : textName(element, value),
  );
  return names.find((name) => name && most(names, (each) => each === name));
}

function countName(element: HtmlElement, value: string): string | undefined {
  const { parent } = element;
  const own = isElement(parent) && parent.text() === element.text() ? [element, parent] : [element];
  const labels = own.flatMap(({ attribs }) => [attribs['data-title'], attribs.title, attribs['aria-label']]);
  return (
    firstOf([...unseenLabels(element), ...labels, unitAfter(element)], (label) => labelName(label, value)) ??
    iconName(element, COUNT_ICONS) ??
    /\/([a-z]{4,}s)\/?$/.exec(element.closest('a')?.attribs.href ?? '')?.[1]
  );
}

/** The word in the next element, if the two are all that their parent says. */
function unitAfter(element: HtmlElement): string | undefined {
  const { parent } = element;
  const rest =
    isElement(parent) && parent.children.length < 10 ? parent.text().slice(element.text().length) : '';
  return /^ ?\p{L}+$/u.test(rest) && isElement(parent) && parent.text().startsWith(element.text())
    ? rest
    : undefined;
}

function textName(element: HtmlElement, value: string): string | undefined {
  const before = element.prev && isText(element.prev) ? element.prev.data.slice(-20) : '';
  if (followsBy(element)) return 'author';
  if (element.name === 'a' && /\b(?:in|under)\s*$/.test(before)) return 'category';
  return firstOf(unseenLabels(element), (label) => labelName(label, value)) ?? iconName(element, TEXT_ICONS);
}

const marksOf = (element: HtmlElement): HtmlElement[] =>
  [...element.children.slice(0, 3), prevElementSibling(element)].filter(isElement);

const unseenLabels = (element: HtmlElement): string[] =>
  marksOf(element)
    .filter(isForScreenReaders)
    .map((mark) => mark.text());

function iconName(element: HtmlElement, icons: typeof TEXT_ICONS): string | undefined {
  const drawn = marksOf(element)
    .filter((mark) => (/^(?:svg|i)$/.test(mark.name) || namesOf(mark).includes('icon')) && !mark.text())
    .map((icon) => `${namesOf(icon)}${icon.attribs['aria-label'] ?? ''} `)
    .join('');
  return icons.find(([, icon]) => icon.test(drawn))?.[0];
}

/** "12 replies" and "Replies:" are both `replies`, and "Posted by" is `author`. */
function labelName(label = '', value: string): string | undefined {
  const words = label
    .slice(0, 100)
    .replace(value, '')
    .replace(/[\d.,:：]+/g, '')
    .trim();
  if (!LABEL.test(words) || /^(?:view|go to|see|open|read|show) /i.test(words)) return undefined;
  return / by$/i.test(words) ? 'author' : nameFrom(words);
}
