import { inPage, ScrapeError } from '../../errors/scrape-error.js';
import { isElement, type HtmlElement, type HtmlNode } from '../../markup/nodes.js';
import { visibleText } from '../../markup/text.js';
import { walk } from '../../markup/walk.js';
import { detach } from '../../util/detach.js';
import { parseUrl } from '../../util/url.js';
import { selectFrom } from '../check-node.js';

/** An item of microdata or RDFa, in the JSON form that the HTML standard gives microdata. */
export interface StructuredItem {
  /** Its types, such as `https://schema.org/Product`. */
  readonly type: string[];
  readonly id?: string;
  /** The values of each property, in document order. */
  readonly properties: Record<string, (string | StructuredItem)[]>;
}

/** A property, and the element that carries it. It has no `value` if that is the element's text or item. */
export interface Property {
  readonly name: string;
  readonly element: HtmlElement;
  readonly value?: string;
}

/** What sets microdata and RDFa apart. */
export interface Syntax {
  /** The attribute that starts an item. */
  readonly scope: string;
  /** The attribute that names a property. */
  readonly property: string;
  typesOf(item: HtmlElement): string[];
  idOf(item: HtmlElement): string | undefined;
  propertiesOf(item: HtmlElement): Property[];
}

/** Counts work, and throws `too-large` once references and nesting have multiplied a page past the limit. */
export type Spend = (characters: number) => void;

const MAX_CHARACTERS = 2 ** 26;
/** What an element or a value counts as, in characters. */
export const NODE_COST = 32;
const MAX_NESTING = 500;

function tooLarge({ document: { url } }: HtmlNode, problem: string): ScrapeError {
  const message = `the structured data${inPage(url)} ${problem}; read one element of the page instead`;
  return new ScrapeError('too-large', message, { url });
}

/** A fresh budget for reading one page. */
export function createBudget(node: HtmlNode): Spend {
  let left = MAX_CHARACTERS;
  return (characters) => {
    if ((left -= characters) < 0) throw tooLarge(node, `expands to more than ${MAX_CHARACTERS} characters`);
  };
}

/** The distinct words of an attribute. */
export const tokens = (value = ''): string[] => [...new Set(value.split(/\s+/).filter(Boolean).map(detach))];

/** A URL of the page made absolute, or as written if it cannot be. */
export const absolute = (element: HtmlElement, href: string): string =>
  (parseUrl(href) ? undefined : element.document.resolve(href)) ?? detach(href.trim());

/** The elements below `root` that are not inside an item of their own. */
export function ownElements(root: HtmlElement, scope: string, spend: Spend): HtmlElement[] {
  const found: HtmlElement[] = [];
  walk(root, {
    enter(node) {
      spend(NODE_COST);
      if (!isElement(node)) return false;
      found.push(node);
      return node.attribs[scope] === undefined;
    },
  });
  return found;
}

/** The text of a property's element, paid for. */
export function textOf(element: HtmlElement, spend: Spend): string {
  walk(element, {
    enter(node) {
      spend(NODE_COST + ('data' in node ? node.data.length : 0));
      return true;
    },
  });
  return visibleText(element);
}

/** The items at or below a node that are no other item's property. */
export function readItems(node: HtmlNode, syntax: Syntax, spend: Spend): StructuredItem[] {
  const open = new Set<HtmlElement>();
  const seen = new Set<HtmlElement>();

  function build(item: HtmlElement): StructuredItem {
    if (open.size >= MAX_NESTING) throw tooLarge(node, `nests more than ${MAX_NESTING} items deep`);
    open.add(item);
    seen.add(item);
    const properties = new Map<string, (string | StructuredItem)[]>();
    for (const { name, element, value } of syntax.propertiesOf(item)) {
      spend(NODE_COST + name.length + (value?.length ?? 0));
      // References can run in a circle.
      if (value === undefined && open.has(element)) continue;
      const isItem = element.attribs[syntax.scope] !== undefined;
      const values = properties.get(name) ?? [];
      values.push(value ?? (isItem ? build(element) : textOf(element, spend)));
      properties.set(name, values);
    }
    open.delete(item);
    const type = syntax.typesOf(item);
    const id = syntax.idOf(item);
    spend(8 * NODE_COST + type.join().length + (id?.length ?? 0));
    return { type, ...(id !== undefined && { id }), properties: Object.fromEntries(properties) };
  }

  const scopes = selectFrom(node, `[${syntax.scope}]`);
  const unnamed = scopes.filter(({ attribs }) => attribs[syntax.property] === undefined);
  const built = new Map(unnamed.map((item) => [item, build(item)]));
  // A property that nothing owns is still an item, which the standards would lose.
  return scopes.flatMap((item) => built.get(item) ?? (seen.has(item) ? [] : build(item)));
}
