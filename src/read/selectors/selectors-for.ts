import { isElement, type HtmlElement, type HtmlNode } from '../../markup/nodes.js';
import { elementsBeside } from '../labels/siblings.js';
import { cssName, simpleSelectors, type PricedSelector } from './simple-selectors.js';

/** How many ancestors, and how many names for each, are tried. */
const MAX_ANCESTORS = 8;
const MAX_NAMES = 3;
/** Further up, only an id or the like is tried, up to this depth. */
export const MAX_DEPTH = 40;
/** Siblings are counted up to here, which keeps a page with thousands of them linear. */
const MAX_POSITION = 200;

/** An element's ancestors below `scope`, nearest first. */
export function ancestorsIn(scope: HtmlNode, element: HtmlElement, limit = MAX_ANCESTORS): HtmlElement[] {
  const found: HtmlElement[] = [];
  for (
    let node = element.parent;
    isElement(node) && node !== scope && found.length < limit;
    node = node.parent
  )
    found.push(node);
  return found;
}

/** Its tag, with its position among its siblings of that tag if it has any. */
export function stepTo(element: HtmlElement): PricedSelector {
  const count = (side: 'prev' | 'next', limit: number): number => {
    let found = 0;
    for (
      let node = element[side], left = 3 * MAX_POSITION;
      node && found < limit && left-- > 0;
      node = node[side]
    )
      if (isElement(node) && node.name === element.name) found++;
    return found;
  };
  const before = count('prev', MAX_POSITION);
  const tag = cssName(element.name);
  return before + count('next', 1) === 0
    ? { css: tag, cost: 0.5 }
    : { css: `${tag}:nth-of-type(${before + 1})`, cost: before === 0 ? 1.5 : 3 };
}

/** Selectors that match an element when `scope` is searched, cheapest first. They may match others too. */
export function selectorsFor(element: HtmlElement, scope: HtmlNode): PricedSelector[] {
  const own = simpleSelectors(element);
  const tag = cssName(element.name);
  const names = own.slice(0, MAX_NAMES);
  const found = [
    ...own,
    ...names.filter(({ css }) => css !== tag).map(({ css, cost }) => ({ css: tag + css, cost: cost + 0.2 })),
  ];
  const [first, second] = own.filter(({ css }) => css.startsWith('.'));
  if (first && second) found.push({ css: first.css + second.css, cost: second.cost + 0.5 });

  const previous = elementsBeside(element, 'prev')[0];
  for (const { css, cost } of previous ? simpleSelectors(previous).slice(0, 2) : [])
    if (cost < 3) found.push({ css: `${css} + ${tag}`, cost: cost + 2.5 });

  let path = stepTo(element);
  const ancestors = ancestorsIn(scope, element, MAX_DEPTH);
  for (const [depth, ancestor] of ancestors.entries()) {
    const isNear = depth < MAX_ANCESTORS;
    const outers = simpleSelectors(ancestor).filter(({ cost }) => isNear || cost < 2);
    for (const outer of outers.slice(0, MAX_NAMES)) {
      for (const inner of names) {
        // Inside a well-named element, a bare tag is no weakness.
        const cost = Math.max(outer.cost, inner.css === tag ? 2.2 : inner.cost) + 0.6 + depth / 10;
        found.push({ css: `${outer.css} ${inner.css}`, cost });
        if (depth === 0) found.push({ css: `${outer.css} > ${inner.css}`, cost: cost + 0.05 });
      }
      found.push({ css: `${outer.css} > ${path.css}`, cost: outer.cost + path.cost + 1.5 });
    }
    const step = stepTo(ancestor);
    path = { css: `${step.css} > ${path.css}`, cost: path.cost + step.cost };
  }
  if ((ancestors.at(-1) ?? element).parent === scope)
    found.push({ css: isElement(scope) ? `> ${path.css}` : path.css, cost: path.cost + 3.5 });
  return found.sort((a, b) => a.cost - b.cost);
}
