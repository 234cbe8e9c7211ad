import { Document, Element, isTag, type AnyNode } from 'domhandler';
import { ScrapeError } from '../errors/scrape-error.js';
import { detach } from '../util/detach.js';
import { LongDecimal, withoutExponent } from '../util/json/decimal.js';
import { stringifyExactly } from '../util/json/exact.js';
import { parseUrl } from '../util/url.js';
import { attributeOf, emptyAttributes } from './attributes.js';
import { elementType, lean, LeanText } from './lean-node.js';
import { resolveLink } from './resolve-url.js';
import { compileSelector, type Selector } from './selector.js';
import type { Value } from './selectors/types.js';
import { innerHtml, outerHtml } from './serialize.js';
import { isHidden, normalizeSpace, ownText, visibleText } from './text.js';

/** What fields and readers read from: a whole document, or one element of it. */
export type HtmlNode = HtmlDocument | HtmlElement;

/** A fault that the parser repaired. `code` is the HTML standard's name for it; lines and columns start at 1. */
export interface ParseError {
  readonly code: string;
  readonly line: number;
  readonly column: number;
}

/**
 * A parsed HTML or XML document. It is also a domhandler node, so domutils works on it.
 *
 * @example
 * const document = readHtml('<title>Shop</title><a href="/cart">Cart</a>', { url: 'https://shop.example/' });
 * document.title; // 'Shop'
 * document.selectOne('a')?.link(); // 'https://shop.example/cart'
 */
export class HtmlDocument extends Document {
  /** What the parser repaired. Empty unless `parseErrors: true` was asked for. */
  readonly parseErrors: ParseError[] = [];
  #base?: { url: string | undefined };

  constructor(
    /** Where the document came from. */
    readonly url: string | undefined,
    /** The WHATWG name of the encoding that it was read in. */
    readonly encoding: string,
    /** Whether it was parsed as XML, where names are case-sensitive. */
    readonly xml: boolean,
  ) {
    super([]);
  }

  /** Itself, so that every node can tell its document. */
  get document(): this {
    return this;
  }

  /** The text of `<title>`, and never that of an SVG icon. */
  get title(): string | undefined {
    return this.selectOne('title')?.text() || undefined;
  }

  /** What links are resolved against: `<base href>`, or else the document's URL. */
  get baseUrl(): string | undefined {
    this.#base ??= { url: findBase(this) ?? this.url };
    return this.#base.url;
  }

  /** A link of this document as an absolute URL, or `undefined` if it is malformed or a script. */
  resolve(href: string): string | undefined {
    return resolveLink(href, this);
  }

  /** Every element that matches, in document order. */
  select(css: string): HtmlElement[] {
    return search(this, compileSelector(css));
  }

  /** The first element that matches. */
  selectOne(css: string): HtmlElement | undefined {
    return search(this, compileSelector(css), 1)[0];
  }

  /** The visible text, on one line. */
  text(): string {
    return visibleText(this);
  }

  /** The markup, as repaired. */
  html(): string {
    return innerHtml(this);
  }
}

/** JSON as a document. It has no children: only JSONPath finds anything in it. */
export class JsonDocument extends HtmlDocument {
  readonly value: Value;

  constructor(
    data: unknown,
    url: string | undefined,
    /** Whether its big integers may have been rounded. */
    readonly mayBeRounded = false,
  ) {
    super(url, 'UTF-8', false);
    this.value = { type: 'value', kind: 'json', data };
  }

  override get baseUrl(): string | undefined {
    return this.url;
  }

  override text(): string {
    return textOf(this.value);
  }
}

/** Whether it is a JSON object or list. A schema may have made dates, which are neither, and nor is a long decimal. */
export const isContainer = (data: unknown): data is object =>
  typeof data === 'object' && data !== null && !(data instanceof Date || data instanceof LongDecimal);

function textOf({ data }: Value): string {
  if (isContainer(data)) return stringifyExactly(data);
  // A price of 1e-7 must not be read as 1.
  if (typeof data === 'number') return withoutExponent(String(data));
  return data instanceof Date ? data.toISOString() : String((data as string | number | null) ?? '');
}

const URL_ATTRIBUTES: Partial<Record<string, string>> = { form: 'action', object: 'data', meta: 'content' };

/**
 * An element of an {@link HtmlDocument}. It is also a domhandler node, so domutils works on it.
 * The strings that its methods return are copies, which do not keep the page in memory.
 *
 * @example
 * const card = readHtml('<user-card data-user-id="7">Ada <b>admin</b></user-card>').selectOne('user-card');
 * [card?.text(), card?.ownText(), card?.dataset().userId]; // ['Ada admin', 'Ada', '7']
 */
export class HtmlElement extends lean(Element) {
  /** The document that it belongs to. */
  declare readonly document: HtmlDocument;

  constructor(name: string, attribs: Record<string, string>, document: HtmlDocument, namespace?: string) {
    super();
    this.type = elementType(name);
    this.parent = this.prev = this.next = null;
    this.children = [];
    this.name = name;
    this.attribs = attribs;
    this.namespace = namespace;
    this.document = document;
  }

  /** Every element inside that matches, in document order. `> li` gives children, and `+ dd` the next sibling. */
  select(css: string): HtmlElement[] {
    return search(this, compileSelector(css));
  }

  /** The first element inside that matches. */
  selectOne(css: string): HtmlElement | undefined {
    return search(this, compileSelector(css), 1)[0];
  }

  /** Whether it matches a selector itself. */
  matches(css: string): boolean {
    return compileSelector(css).matcher(this.document.xml)(this);
  }

  /** Itself or its nearest ancestor that matches. */
  closest(css: string): HtmlElement | undefined {
    return nearest(this, compileSelector(css).matcher(this.document.xml));
  }

  /** The visible text, on one line. Scripts, styles, templates and hidden elements inside it are left out. */
  text(): string {
    return visibleText(this);
  }

  /** The text that stands directly in it, without that of its child elements. */
  ownText(): string {
    return ownText(this);
  }

  /** The markup inside it. */
  html(): string {
    return innerHtml(this);
  }

  /** Its markup, with its own tags. */
  outerHtml(): string {
    return outerHtml(this);
  }

  /** An attribute's value, or `undefined` if it has no such attribute. */
  attr(name: string): string | undefined {
    const value = attributeOf(this, name);
    return value && detach(value);
  }

  /** Its `data-*` attributes by camel-case name, as in a browser. */
  dataset(): Record<string, string> {
    const entries = Object.entries(this.attribs).filter(([name]) => name.startsWith('data-'));
    const camel = (name: string): string =>
      name.slice(5).replace(/-[a-z]/g, (pair) => pair.slice(1).toUpperCase());
    return Object.fromEntries(entries.map(([name, value]) => [camel(name), detach(value)]));
  }

  /** The absolute URL in an attribute. Default: `href` or `src`, or the one that such an element keeps its URL in. */
  link(attribute?: string): string | undefined {
    const href = attribute ? attributeOf(this, attribute) : hrefOf(this);
    return href === undefined ? undefined : this.document.resolve(href);
  }
}

/**
 * Stands for a match that is no element, such as an attribute, so that every field can read it. It holds the value as
 * its text. Its parent is the element that the value is in, but it is not among that element's children.
 */
export class ValueElement extends HtmlElement {
  constructor(
    readonly value: Value,
    document: HtmlDocument,
  ) {
    super(
      value.node?.type === 'attribute' ? `@${value.node.name}` : `#${value.kind}`,
      emptyAttributes(),
      document,
    );
    this.parent = value.node?.parent ?? null;
    if (!isContainer(value.data))
      this.children = [Object.assign(new LeanText(textOf(value)), { parent: this })];
  }

  /** White space means something in data and in a script, and nothing in a page's text. */
  override text(): string {
    const { kind } = this.value;
    const isProse =
      kind === 'text' && !(isElement(this.parent) && /^(?:script|style)$/.test(this.parent.name));
    return isProse ? normalizeSpace(this.html()) : this.html().trim();
  }

  /** The value, if it is meant for machines, where a dot is always the decimal point. */
  stated(): string | undefined {
    return this.value.kind === 'text' || this.value.isPageText ? undefined : this.text();
  }

  override html(): string {
    return detach(textOf(this.value));
  }

  override outerHtml(): string {
    return this.html();
  }
}

/** The link that a match stands for. For an `href` that is its element, which may be disabled or `nofollow`. */
export const linkOwner = (match: HtmlElement): HtmlElement =>
  match.name === '@href' && isElement(match.parent) ? match.parent : match;

/** The address that an element points at, as written. */
export function hrefOf(element: HtmlElement): string | undefined {
  if (element instanceof ValueElement) return element.text() || undefined;
  const { name, attribs, document } = element;
  const href =
    attribs.href ??
    (attribs.src || undefined) ??
    attribs['xlink:href'] ??
    attribs[URL_ATTRIBUTES[name] ?? 'href'];
  // Feeds and sitemaps give a URL as an element's text.
  return href ?? (document.xml ? element.text() || undefined : undefined);
}

/** Whether a node of a parsed tree is an element. */
export const isElement = (node: AnyNode | null | undefined): node is HtmlElement => !!node && isTag(node);

export const visibleChildren = ({ children }: HtmlElement): HtmlElement[] =>
  children.filter(isElement).filter((child) => !isHidden(child));

/** For a document whose names are in lower case: the same one with its names as written. */
export const forXPath = new WeakMap<HtmlNode, () => HtmlDocument>();

/** The matches of a compiled selector below a node. */
export function search(node: HtmlNode, selector: Selector, limit?: number): HtmlElement[] {
  const exact = selector.language === 'xpath' && forXPath.get(node);
  if (exact) return search(exact(), selector, limit);
  const { document } = node;
  if (isJson(node) && selector.language !== 'jsonpath') {
    const { url } = document;
    const message = `"${selector.source}" needs HTML, but ${url ? `the data in ${url}` : 'the data'} is JSON; use JSONPath, as in "$.items[*]"`;
    throw new ScrapeError('wrong-content-type', message, { url });
  }
  return selector
    .search(node, document.xml, limit)
    .map((match) => (match.type === 'value' ? new ValueElement(match, document) : match))
    .filter(isElement);
}

/** Whether a node is JSON, or a part of it. */
export const isJson = (node: HtmlNode & { value?: Value }): node is JsonDocument | ValueElement =>
  node.value?.kind === 'json';

/** The element itself or its nearest ancestor that passes a test. */
export function nearest(
  start: HtmlElement,
  test: (element: HtmlElement) => boolean,
): HtmlElement | undefined {
  for (let node: AnyNode | null = start; isElement(node); node = node.parent) if (test(node)) return node;
  return undefined;
}

function findBase(document: HtmlDocument): string | undefined {
  const base = document.selectOne('base[href]:not(noscript *)');
  const url = base && parseUrl(base.attribs.href ?? '', document.url);
  return url && /^https?:$/.test(url.protocol) ? url.href : undefined;
}
