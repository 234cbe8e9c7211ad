import { compile, type Options } from 'css-select';
import { isDocument, isTag, type AnyNode, type Element, type ParentNode } from 'domhandler';
import * as domutils from 'domutils';
import { html } from 'parse5';
import { messageOf, ScrapeError } from '../errors/scrape-error.js';
import { rawText } from './text.js';
import { walk } from './walk.js';

type Test = (element: Element) => boolean;

/** A checked CSS selector. It is scoped to the node that it searches: `> b` works, and ancestors outside do not count. */
export interface Selector {
  readonly css: string;
  /** The matches below `root`, in document order, up to `limit`. */
  search(root: ParentNode, xml: boolean, limit?: number): Element[];
  matches(element: Element, xml: boolean): boolean;
}

const isForeign = (element: Element): boolean => element.namespace !== html.NS.HTML;

/** An attribute, whatever the case of its name in HTML. SVG names such as `viewBox` keep their capitals in the tree. */
export function attributeOf(element: Element, name: string): string | undefined {
  const { attribs, namespace } = element;
  if (attribs[name] !== undefined || !namespace) return attribs[name];
  const lower = name.toLowerCase();
  return attribs[
    isForeign(element) ? (Object.keys(attribs).find((key) => key.toLowerCase() === lower) ?? lower) : lower
  ];
}

type Adapter = NonNullable<Options<AnyNode, Element>['adapter']>;

// The stock getText recurses, and so overflows on a deep tree.
const xmlAdapter: Adapter = { ...domutils, isTag, getText: rawText };
const htmlAdapter: Adapter = {
  ...xmlAdapter,
  getName: (element) => (isForeign(element) ? element.name.toLowerCase() : element.name),
  getAttributeValue: (element, name) =>
    isForeign(element) ? attributeOf(element, name) : element.attribs[name],
  hasAttrib: (element, name) => htmlAdapter.getAttributeValue(element, name) !== undefined,
};

// css-select writes to its options, so each call gets its own.
const compileFor = (css: string, xml: boolean, scope?: Element): Test =>
  compile<AnyNode, Element>(css, { xmlMode: xml, adapter: xml ? xmlAdapter : htmlAdapter }, scope && [scope]);

/** Checks a selector now, and throws `invalid-selector` if it is not one. */
export function compileSelector(css: string): Selector {
  const htmlTest = check(css);
  let xmlTest: Test | undefined;
  const unscoped = (xml: boolean): Test => (xml ? (xmlTest ??= compileFor(css, true)) : htmlTest);
  // A compiled selector is bound to its scope, so only one that looks at no other element can be reused.
  const isLocal = !/[\s>+~:<]/.test(css.replace(/\[[^\]]*\]|\s*,\s*/g, ''));
  const reachesSiblings = /(?:^|,|:scope)\s*[+~]/.test(css);

  return {
    css,
    matches: (element, xml) => unscoped(xml)(element),
    search(root, xml, limit = Infinity) {
      const content = xml ? root : contentOf(root);
      if (!isTag(content)) {
        const test = unscoped(xml);
        // The title of an icon is not the title of the page.
        return collect(
          content,
          css === 'title' && !xml ? (element) => test(element) && !isForeign(element) : test,
          limit,
        );
      }
      if (isLocal) return collect(content, unscoped(xml), limit);
      const test = compileFor(css, xml, content);
      return reachesSiblings ? collectOnwards(content, test, limit) : collect(content, test, limit);
    },
  };
}

function check(css: unknown): Test {
  if (typeof css !== 'string' || css.trim() === '') {
    throw new ScrapeError(
      'invalid-selector',
      'a selector must be a non-empty string of CSS, such as "h2.title"',
    );
  }
  try {
    if (/(?<!\\)[>+~]\s*$/.test(css)) throw new Error('it ends in a combinator');
    return compileFor(css, false);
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
  return /\w:\w/.test(css) ? '; a colon in a name needs a backslash, as in "dc\\:creator"' : '';
}

/** A template keeps its content in a fragment, which a search enters only when it starts at the template. */
function contentOf(node: ParentNode): ParentNode {
  const [first] = node.children;
  return first && isDocument(first) ? first : node;
}

function collect(root: ParentNode, test: Test, limit: number, found: Element[] = []): Element[] {
  walk(root, {
    enter(node) {
      if (!isTag(node)) return false;
      if (test(node)) found.push(node);
      return true;
    },
    done: () => found.length >= limit,
  });
  return found;
}

/** Searches an element and then its later siblings, for selectors such as `+ dd`. */
function collectOnwards(start: Element, test: Test, limit: number): Element[] {
  const found = collect(start, test, limit);
  for (let node = start.next; node && found.length < limit; node = node.next) {
    if (!isTag(node)) continue;
    if (test(node)) found.push(node);
    collect(node, test, limit, found);
  }
  return found;
}
