import { isElement, type HtmlElement, type HtmlNode } from '../../markup/nodes.js';
import { compileSelector } from '../../markup/selector.js';
import { ancestorsIn, stepTo } from './selectors-for.js';
import { cssName, simpleSelectors, type PricedSelector } from './simple-selectors.js';

/** A selector in parts, which conditions are added to. */
interface Parts {
  readonly ancestor: string;
  readonly parent: string;
  readonly own: string;
}

interface Condition {
  readonly cost: number;
  readonly parts: Partial<Parts>;
}

const MAX_CONDITIONS = 4;
/** How many unwanted matches a condition is judged on. */
const SAMPLE = 100;

const cssOf = ({ ancestor, parent, own }: Parts): string =>
  `${ancestor && `${ancestor} `}${parent && `${parent} > `}${own}`;

const withCondition = (parts: Parts, { parts: { own = '', ...outer } }: Condition): Parts => ({
  ...parts,
  ...outer,
  own: parts.own + own,
});

/**
 * A selector that finds all of some elements with one tag below `scope`, and as few others as a few conditions
 * on their names, ancestors and content can achieve.
 */
export function selectorForAll(elements: HtmlElement[], scope: HtmlNode): string {
  const [first] = elements as [HtmlElement];
  const wanted = new Set(elements);
  const testOf = (parts: Parts) => compileSelector(cssOf(parts)).matcher(scope.document.xml);
  const bare = { ancestor: '', parent: '', own: cssName(first.name) };
  // A name keeps the selector right on other pages, even where the tag is enough on this one.
  const named = namesOf(first)
    .filter(({ css, cost }) => cost < 3 && !css.startsWith('#'))
    .map(({ css }) => ({ ...bare, own: bare.own + css }));
  let parts = named.find((each) => elements.every(testOf(each))) ?? bare;
  let others = scope.select(cssOf(parts)).filter((each) => !wanted.has(each));

  for (let step = 0; step < MAX_CONDITIONS && others[0]; step++) {
    const stride = Math.ceil(others.length / SAMPLE);
    const sample = others.filter((_, index) => index % stride === 0);
    const best = conditionsFor(elements, others[0], scope)
      .map((condition) => {
        const next = withCondition(parts, condition);
        const test = testOf(next);
        const gain = test(first) ? 1 - sample.filter(test).length / sample.length : 0;
        return { next, test, merit: gain / (condition.cost + 2) };
      })
      .sort((a, b) => b.merit - a.merit)
      .find(({ merit, test }) => merit > 0 && elements.every(test));
    if (!best) break;
    parts = best.next;
    others = others.filter(best.test);
  }
  return cssOf(parts);
}

const namesOf = (element: HtmlElement): PricedSelector[] =>
  simpleSelectors(element).filter(({ css }) => css !== cssName(element.name));

/** What is true of the first element, and might tell it from `other`. */
function conditionsFor(elements: HtmlElement[], other: HtmlElement, scope: HtmlNode): Condition[] {
  const [first] = elements as [HtmlElement];
  const own = (css: string, cost: number): Condition => ({ cost, parts: { own: css } });
  const inside = (element: HtmlElement) =>
    element
      .select('*')
      .slice(0, 15)
      .flatMap((each) => simpleSelectors(each).slice(0, 1));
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
  return [
    ...namesOf(first).map(({ css, cost }) => own(css, cost)),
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
    ...namesOf(other).map(({ css, cost }) => own(`:not(${css})`, cost + 2)),
    ...attributes(first).map((name) => own(`[${name}]`, 5)),
    ...attributes(other).map((name) => own(`:not([${name}])`, 6)),
    ...inside(first).map(({ css, cost }) => own(`:has(${css})`, cost + 2)),
    ...inside(other).map(({ css, cost }) => own(`:not(:has(${css}))`, cost + 4)),
    ...ancestorsIn(scope, other)
      .flatMap((each) => simpleSelectors(each).slice(0, 1))
      .map(({ css, cost }) => own(`:not(${css} *)`, cost + 5)),
    ...paths,
    ...(isElement(scope) && first.parent === scope ? [{ cost: 3, parts: { parent: ':scope' } }] : []),
    own(':not(:first-child)', 9),
    own(':not(:last-child)', 9),
  ];
}
