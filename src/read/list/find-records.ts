import { isElement, type HtmlElement, type HtmlNode } from '../../markup/nodes.js';
import { isRepeated, pathGroups, type PathGroup } from '../repeated/groups.js';
import { isMeaningful } from '../selectors/simple-selectors.js';
import { continuationOf } from './continuation.js';
import { isOpaque, measureAll, type Measure, type Measures } from './measure.js';
import { createPartsReader, likeness, templateOf, type Parts } from './template.js';

/** How many groups are examined part by part, after a quick estimate of all. */
const MAX_CANDIDATES = 16;
/** How like the others a record must be: among its own kind, and to join them from another place. */
const MIN_LIKENESS = 0.35;
const MIN_LIKENESS_TO_JOIN = 0.65;
/** What a list must score, and the share of the page's text that it must hold if it is short. */
const MIN_SCORE = 12;
const MIN_SHARE = 0.12;

const NEVER_RECORDS = /^(?:body|main|nav|footer|th|thead|option|label|button|pre|code|b|strong|em|i)$/;

interface Context {
  readonly measure: Measures;
  readonly partsOf: (element: HtmlElement) => Parts;
  readonly groups: PathGroup[];
}

/** The elements of the main list below a node, in document order. */
export function findRecords(root: HtmlNode): HtmlElement[] | undefined {
  const measure = measureAll(root);
  const groups = pathGroups(root, isOpaque);
  const context = { measure, groups, partsOf: createPartsReader() };
  const [best] = groups
    .filter((group) => isRepeated(group) && !NEVER_RECORDS.test(group.elements[0]?.name ?? ''))
    .map((group) => ({ group, estimate: sum(group.elements, (each) => worthOf(each, measure)) }))
    .sort((a, b) => b.estimate - a.estimate)
    .slice(0, MAX_CANDIDATES)
    .map(({ group }) => examine(group, context))
    .sort((a, b) => b.score - a.score);
  if (!best?.score) return undefined;

  return isListing(best.items, context) ? best.items : undefined;
}

/** An article has repeated parts too: its paragraphs, its bullet points and a few teasers beside it. */
function isListing(items: HtmlElement[], { groups, measure }: Context): boolean {
  const content = sum(groups, ({ elements }) =>
    sum(elements, (each) => measure(each).own * measure(each).prominence),
  );
  const records = items.map((item) => measureRecord(item, measure));
  const share = sum(records, ({ size }) => size) / content;
  const most = (test: (record: Measure) => boolean) => records.filter(test).length > records.length * 0.6;
  const tag = items[0]?.name ?? '';
  if (tag === 'tr' || most((record) => record.links > 0 && valueCount(record) > 2))
    return share >= MIN_SHARE || items.length >= 8;
  if (/^(?:p|ul|ol|h\d)$/.test(tag)) return false;
  const isPlain = !most((record) => valueCount(record) > 1 || record.linked > record.size / 2);
  return isPlain ? tag === 'li' && share >= 0.6 : share >= 2 * MIN_SHARE;
}

const valueCount = ({ texts, images, headings }: Measure): number =>
  texts + Math.min(images, 1) + Math.min(headings, 1);

const sum = <T>(items: readonly T[], valueOf: (item: T) => number): number =>
  items.reduce((total, item) => total + valueOf(item), 0);

function measureRecord(element: HtmlElement, measure: Measures): Measure {
  const own = measure(element);
  const rest = continuationOf(element);
  if (!rest) return own;
  const { size, texts, links } = measure(rest);
  return { ...own, size: own.size + size, texts: own.texts + texts, links: own.links + links };
}

/** How much an element looks like a record. It grows slowly with size, so that cards outscore the rows of their grid. */
function worthOf(element: HtmlElement, measure: Measures): number {
  const record = measureRecord(element, measure);
  const { size, linked, links, images, headings, controls, prominence } = record;
  const values = valueCount(record);
  const isUnusualTag =
    /^(?:p|ul|ol|dl)$/.test(element.name) || (element.name === 'td' && images + headings === 0);
  const isMenu = links > 2 && linked > size * 0.85 && size / links < 20 && images === 0;
  const richness = values > 2 ? 1 : values === 2 ? 0.55 : linked > 25 ? 0.4 : 0.1;
  const isLinked = links > 0 || element.name === 'tr';
  const doubts =
    Number(isUnusualTag) + Number(isMenu) + Number(controls > 0 && values < 4) + Number(!isLinked) / 2;
  return (
    Math.min(size + (size > 0 && images > 0 ? 30 : 0), 800) ** 0.6 * richness * prominence * 0.3 ** doubts
  );
}

function examine(group: PathGroup, context: Context): { items: HtmlElement[]; score: number } {
  const { measure, partsOf } = context;
  const filled = group.elements.filter((each) => measure(each).size > 0);
  const template = templateOf(filled.map(partsOf));
  const likenessOf = (element: HtmlElement) => likeness(partsOf(element), template);
  const prominence = sum(filled, (each) => measure(each).prominence) / filled.length;
  const fits = (element: HtmlElement, needed: number): boolean =>
    likenessOf(element) >= (measure(element).prominence < prominence / 2 ? MIN_LIKENESS_TO_JOIN : needed);
  // A class such as "product" vouches for a record that lacks most parts.
  const isNamed = isMeaningful(group.kind.split('.')[1] ?? '');
  const own = filled.filter(
    (each) => !isHeaderRow(each) && fits(each, isNamed ? MIN_LIKENESS / 2 : MIN_LIKENESS),
  );
  if (own.length < 2) return { items: [], score: 0 };

  const largest = own.reduce((most, each) => Math.max(most, measure(each).size), 0);
  const joining = relativesOf(group, template, context).filter((each) => {
    const { size, prominence: its } = measure(each);
    return size > 0 && size < largest * 3 && its >= prominence * 0.9 && fits(each, MIN_LIKENESS_TO_JOIN);
  });
  const items = outermost([...own, ...joining], measure);
  // Buttons and labels repeat their text, and records do not.
  const variety =
    new Set(
      items.map(
        (each) => `${measure(each).size} ${each.selectOne('a[href]')?.attribs.href ?? startOf(each)}`,
      ),
    ).size / items.length;
  const score =
    sum(items, (each) => worthOf(each, measure) * likenessOf(each)) *
    variety *
    (items.length === 2 ? 0.6 : 1);
  // What stands in a menu or a sidebar needs far more to count.
  return { items, score: score * prominence >= MIN_SCORE ? score : 0 };
}

const startOf = (element: HtmlElement): string => element.text().slice(0, 200);

const isHeaderRow = ({ name, children }: HtmlElement): boolean =>
  name === 'tr' && !children.some((cell) => isElement(cell) && cell.name === 'td');

/** The elements that may be records too: siblings with another class, and the same kind in another section. */
function relativesOf(group: PathGroup, template: Parts, { groups }: Context): HtmlElement[] {
  const tag = group.elements[0]?.name;
  const wrappers = new Set<PathGroup>();
  for (let outer: PathGroup | undefined = group; outer; outer = outer.parent) wrappers.add(outer);
  const isRelative = (other: PathGroup): boolean =>
    other.parent === group.parent
      ? template.size >= 2 && other.elements[0]?.name === tag
      : other.kind === group.kind && template.size >= (group.kind === tag ? 6 : 3);
  return groups
    .filter((other) => !wrappers.has(other) && isRelative(other))
    .flatMap(({ elements }) => elements);
}

/** In document order, without those that lie in another. */
function outermost(elements: HtmlElement[], measure: Measures): HtmlElement[] {
  let end = 0;
  return elements
    .sort((a, b) => measure(a).order - measure(b).order)
    .filter((each) => measure(each).order > end && (end = measure(each).end));
}
