import { isElement, type HtmlElement } from '../../markup/nodes.js';
import type { FieldDescription } from '../../read/field-description.js';
import { ancestorsIn, selectorsFor } from '../../read/selectors/selectors-for.js';
import { simpleSelectors } from '../../read/selectors/simple-selectors.js';
import type { PageIndex } from './page-index.js';
import { patternsFor, type PricedPattern } from './patterns.js';
import type { ExampleValue, Place } from './places.js';

/** A field that may read a value, and how brittle it is. */
export interface Candidate {
  readonly description: Omit<FieldDescription, 'name'>;
  readonly cost: number;
}

/** One example of a field. Without a value, it is a page on which the field must find nothing. */
export interface Sample {
  readonly index: PageIndex;
  readonly value: ExampleValue | undefined;
  readonly places: Place[];
}

const MAX_PATTERNS = 3;
const MAX_LABEL = 40;

/** Every way to read the values from their places, cheapest first. */
export function candidatesFor(samples: Sample[]): Candidate[] {
  const found = samples.filter(({ places }) => places.length > 0);
  const patternsAt = patternChooser(found);
  const cheapest = new Map<string, Candidate>();
  for (const sample of found) {
    for (const place of sample.places) {
      for (const candidate of candidatesAt(place, sample, patternsAt(place), found.length)) {
        const key = JSON.stringify(candidate.description);
        if (candidate.cost < (cheapest.get(key)?.cost ?? Infinity)) cheapest.set(key, candidate);
      }
    }
  }
  return [...cheapest.values()].sort((a, b) => a.cost - b.cost);
}

/** Gives the best patterns for a place: those that fit the most examples, and of these the cheapest. */
function patternChooser(samples: Sample[]): (place: Place) => PricedPattern[] {
  const fitting = ({ pattern }: PricedPattern): number => {
    const regExp = new RegExp(pattern);
    return samples.filter(({ places, value }) =>
      places.some(({ within }) => typeof value === 'string' && regExp.exec(within ?? value)?.[1] === value),
    ).length;
  };
  return (place) => {
    const value = samples.find(({ places }) => places.includes(place))?.value;
    if (place.within === undefined || typeof value !== 'string') return [];
    return patternsFor(value, place.within)
      .map((each) => ({ ...each, fits: fitting(each) }))
      .sort((a, b) => b.fits - a.fits || a.cost - b.cost)
      .slice(0, MAX_PATTERNS);
  };
}

function* candidatesAt(
  place: Place,
  { index }: Sample,
  patterns: PricedPattern[],
  examples: number,
): Generator<Candidate> {
  const { element, reading, within } = place;
  const parts = within === undefined ? [{ pattern: undefined, cost: 0 }] : patterns;
  const selectors =
    element === index.node ? [{ css: undefined, cost: 1 }] : selectorsFor(element, index.node);
  for (const { css, cost } of selectors)
    for (const { pattern, cost: extra } of parts)
      if (css !== undefined || !reading.presence)
        yield { description: { ...reading, selector: css, pattern }, cost: place.cost + cost + extra };
  for (const { pattern, cost, hasLabel } of patterns)
    if (hasLabel) yield { description: { ...reading, pattern }, cost: place.cost + cost + 3 };

  const scopes = ancestorsIn(index.node, element).flatMap((each) => simpleSelectors(each).slice(0, 1));
  for (const { label, isMarked } of labelsOf(place, index)) {
    // Unmarked words before a value may be another value, unless several examples have them.
    const cost = isMarked ? 1.2 : examples === 1 ? 7 : /^\p{Ll}/u.test(label) ? 3.6 : 2.8;
    yield { description: { ...reading, label }, cost };
    for (const { pattern, cost: extra } of patterns)
      yield { description: { ...reading, label, pattern }, cost: cost + 1.5 + extra };
    for (const scope of scopes)
      yield { description: { ...reading, label, selector: scope.css }, cost: cost + scope.cost / 2 };
  }
}

/** The words that may be a value's label: those before it, and the heading of its column. */
function labelsOf({ element, piece }: Place, { pieces }: PageIndex): { label: string; isMarked: boolean }[] {
  if (piece === undefined) return [];
  const inOwnText = [...(pieces[piece]?.text.slice(0, 500).matchAll(/([^:：,;|•·]{1,40})[:：]/g) ?? [])];
  const before = pieces.slice(Math.max(0, piece - 3), piece).reverse();
  const nearest = before.findIndex(({ text }) => /\p{L}/u.test(text));
  const labels = [
    ...inOwnText.map(([, label = '']) => ({ label, isMarked: true })),
    ...before.slice(nearest, nearest + 2).map(({ text, parent }, distance) => ({
      label: text.replace(/[:：]$/, '').replace(/^.*[,;|•·]/, ''),
      isMarked:
        /[:：]$/.test(text) ||
        (distance === 0 &&
          (!!parent.closest('th, dt, label') ||
            /^[:：]/.test(before[nearest - 1]?.text ?? pieces[piece]?.text ?? ''))),
    })),
    { label: headerOf(element), isMarked: true },
  ];
  return labels
    .map((each) => ({ ...each, label: each.label.trim() }))
    .filter(({ label }) => label.length <= MAX_LABEL && /\p{L}/u.test(label) && !/[:\p{Cc}]/u.test(label));
}

function headerOf(element: HtmlElement): string {
  const cell = element.closest('td');
  const column = cell?.parent?.children.filter(isElement).indexOf(cell) ?? -1;
  return cell?.closest('table')?.selectOne('tr')?.children.filter(isElement)[column]?.text() ?? '';
}
