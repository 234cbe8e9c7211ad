import type { HtmlElement, HtmlNode } from '../../markup/nodes.js';
import { ancestorsIn, stepTo } from './selectors-for.js';
import { bestSelector, cssName, simpleSelectors, type PricedSelector } from './simple-selectors.js';

/** A selector in parts, which conditions are added to. */
export interface Parts {
  readonly ancestor: string;
  readonly parent: string;
  readonly own: string;
}

export interface Condition {
  readonly cost: number;
  readonly parts: Partial<Parts>;
}

/** The selectors of an element other than its tag. */
export const nameSelectors = (element: HtmlElement): PricedSelector[] =>
  simpleSelectors(element).filter(({ css }) => css !== cssName(element.name));

/** What is true of an element, and might tell it from `other`. */
export function conditionsFor(first: HtmlElement, other: HtmlElement, scope: HtmlNode): Condition[] {
  const own = (css: string, cost: number): Condition => ({ cost, parts: { own: css } });
  const inside = (element: HtmlElement) => element.select('*').slice(0, 15).map(bestSelector);
  const attributes = (element: HtmlElement) => Object.keys(element.attribs).slice(0, 8).map(cssName);
  const ancestors = ancestorsIn(scope, first, 12);
  const paths = ancestors.slice(0, 6).map((_, depth) => {
    const steps = ancestors
      .slice(0, depth + 1)
      .map(stepTo)
      .reverse();
    const anchor = ancestors[depth + 1];
    const start = anchor ? simpleSelectors(anchor).slice(0, 1) : [];
    return { cost: 7 + depth, parts: { parent: [...start, ...steps].map(({ css }) => css).join(' > ') } };
  });
  // On the next page, the last row may be a record and not a total.
  const word = other.name === 'tr' ? /\p{L}+/u.exec(other.text())?.[0] : undefined;
  return [
    ...nameSelectors(first).map(({ css, cost }) => own(css, cost)),
    ...ancestors.flatMap((ancestor, depth) =>
      simpleSelectors(ancestor)
        .slice(0, 3)
        .flatMap(({ css, cost }) => [
          ...(depth === 0 ? [{ cost, parts: { parent: css } }] : []),
          ...(depth === 1
            ? [{ cost: cost + 0.5, parts: { parent: `${css} > ${cssName(ancestors[0]?.name ?? '')}` } }]
            : []),
          { cost: cost + 0.2 + depth / 5, parts: { ancestor: css } },
        ]),
    ),
    // A numbered id belongs to one record, and on the next page to another.
    ...nameSelectors(other)
      .filter(({ css }) => !/^#.*\d/.test(css))
      .map(({ css, cost }) => own(`:not(${css})`, cost + 2)),
    ...attributes(first).map((name) => own(`[${name}]`, 5)),
    ...attributes(other).map((name) => own(`:not([${name}])`, 6)),
    ...inside(first).map(({ css, cost }) => own(`:has(${css})`, cost + 2)),
    ...inside(other).map(({ css, cost }) => own(`:not(:has(${css}))`, cost + 4)),
    ...ancestorsIn(scope, other)
      .map(bestSelector)
      .map(({ css, cost }) => own(`:not(${css} *)`, cost + 5)),
    ...paths,
    own(':not(:first-child)', 9),
    own(`:not(:last-child${word ? `:contains(${word})` : ''})`, 9),
  ];
}
