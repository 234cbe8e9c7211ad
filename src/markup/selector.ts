import { isTraversal, parse, SelectorType, type Selector as Token } from 'css-what';
import { isDocument, isTag, type Element, type ParentNode } from 'domhandler';
import { messageOf, ScrapeError } from '../errors/scrape-error.js';
import { memoize } from '../util/memoize.js';
import { isForeign } from './attributes.js';
import { filterFor } from './lazy-tree/candidates.js';
import { namesScope, planFor, type Plan } from './match/plan.js';
import type { Test } from './match/relations.js';
import { addAttributes, addFromSiblings, findAll, findAttributes } from './match/search.js';
import { compileSimple } from './match/simple.js';

/** A checked CSS selector. It is scoped to the node that it searches: `> b` works, and ancestors outside do not count. */
export interface Selector {
  readonly css: string;
  /** The matches below `root`, in document order, up to `limit`. */
  search(root: ParentNode, xml: boolean, limit?: number): Element[];
  /** An attribute of each match that has it. This is quicker than reading it from the matches. */
  attributes(root: ParentNode, xml: boolean, name: string): string[];
  matches(element: Element, xml: boolean): boolean;
  /** Like `matches`, but quicker for many elements of a tree that does not change meanwhile. */
  matcher(xml: boolean): Test;
}

// So that `node.select(css)` in a loop compiles once.
const compiled = memoize((css) => {
  check(css);
  return build(css);
}, Infinity);

/** Checks a selector now, and throws `invalid-selector` if it is not one. */
export function compileSelector(css: string): Selector {
  if (typeof css !== 'string') check(css);
  return compiled(css);
}

function build(css: string): Selector {
  const plan = planned(() => parse(css));
  const sideways = planned(() => parse(css).filter((tokens) => reachOf(tokens) > 0));
  const reach = Math.max(...parse(css).map(reachOf));
  const filter = filterFor(parse(css));
  // The title of an icon is not the title of the page.
  const skipsIcons = css === 'title';

  function testFor(scope: Element | undefined, xml: boolean): Test {
    const test = plan(xml)(scope);
    return !scope && !xml && skipsIcons ? (element) => test(element) && !isForeign(element) : test;
  }

  function search(root: ParentNode, xml: boolean, limit = Infinity): Element[] {
    const content = xml ? root : contentOf(root);
    const scope = isTag(content) ? content : undefined;
    const found = findAll(content, filter, testFor(scope, xml), limit);
    return scope && reach > 0 ? addFromSiblings(scope, reach, sideways(xml)(scope), limit, found) : found;
  }

  return {
    css,
    search,
    attributes: (root, xml, name) =>
      (!skipsIcons && findAttributes(contentOf(root), filter, plan(xml)(undefined), name)) ||
      addAttributes(search(root, xml), name, []),
    matches: (element, xml) => plan(xml)(undefined)(element),
    matcher: (xml) => plan(xml)(undefined),
  };
}

// css-select writes to the tokens, so HTML and XML each get their own.
function planned(tokens: () => Token[][]): (xml: boolean) => Plan {
  const plans: Plan[] = [];
  return (xml) => (plans[Number(xml)] ??= planFor(tokens(), xml));
}

/** How many of the scope's later siblings a selector such as `+ dd` can reach into. */
function reachOf(tokens: Token[]): number {
  const steps = tokens.slice(tokens.findIndex(namesScope) + 1).filter(isTraversal);
  if (!tokens.some(namesScope) && tokens[0] !== steps[0]) return 0;
  let reach = 0;
  for (const { type } of steps) {
    if (type === SelectorType.Sibling) return Infinity;
    if (type !== SelectorType.Adjacent) break;
    reach++;
  }
  return reach;
}

function check(css: unknown): void {
  if (typeof css !== 'string' || css.trim() === '') {
    throw new ScrapeError(
      'invalid-selector',
      'a selector must be a non-empty string of CSS, such as "h2.title"',
    );
  }
  try {
    if (/(?<!\\)[>+~]\s*$/.test(css)) throw new Error('it ends in a combinator');
    compileSimple(css, false);
  } catch (cause) {
    throw new ScrapeError(
      'invalid-selector',
      `"${css}" is not a valid selector: ${messageOf(cause)}${hintFor(css)}`,
      { cause },
    );
  }
}

function hintFor(css: string): string {
  if (/^\(?\.?\//.test(css)) return '; it looks like XPath, and CSS is needed';
  if (/::text\b/.test(css)) return '; leave out "::text": text() reads the text of what a selector matches';
  if (css.includes('::attr('))
    return '; leave out "::attr()": attr(name, css) reads an attribute, and link(css) a URL';
  return /\w:\w/.test(css) ? '; a colon in a name needs a backslash, as in "dc\\:creator"' : '';
}

/** A template keeps its content in a fragment, which a search enters only when it starts at the template. */
function contentOf(node: ParentNode): ParentNode {
  const first = isTag(node) && node.name === 'template' ? node.children[0] : undefined;
  return first && isDocument(first) ? first : node;
}
