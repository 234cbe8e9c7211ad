import { isText, type ParentNode } from 'domhandler';
import { html, parse, parseFragment, type ParserError } from 'parse5';
import { checkOptions, is, type Rules } from '../errors/options.js';
import { decode } from './decode.js';
import { HtmlDocument, isElement, type HtmlElement } from './nodes.js';
import { adapterFor, type Adapter } from './tree-adapter.js';

/** Where markup came from. */
export interface SourceOptions {
  /** The address that links are resolved against, and that errors name. */
  url?: string | URL;
  /** The Content-Type header, for its charset. */
  contentType?: string;
}

/** How to parse HTML. */
export interface HtmlOptions {
  /** Parse a piece of a page, adding no `html`, `head` or `body`. Default: only when it starts with a table part. */
  fragment?: boolean;
  /** Collect what the parser repaired in `document.parseErrors`. Default: `false`. */
  parseErrors?: boolean;
}

export const sourceRules: Rules<SourceOptions> = { url: is.url, contentType: is.string };
export const htmlRules: Rules<HtmlOptions> = { fragment: is.boolean, parseErrors: is.boolean };

/**
 * Parses HTML as a browser does: it finds the encoding, and repairs malformed markup.
 *
 * @example
 * const document = readHtml(await readFile('saved.html'), { url: 'https://shop.example/' });
 * document.select('a[href]').map((a) => a.link());
 */
export function readHtml(
  input: Uint8Array | string,
  options: SourceOptions & HtmlOptions = {},
): HtmlDocument {
  checkOptions('readHtml', options, { ...sourceRules, ...htmlRules });
  const { text, encoding } = decode(input, 'html', options.contentType);
  const document = new HtmlDocument(options.url?.toString(), encoding, false);
  const noscripts: HtmlElement[] = [];
  const treeAdapter = collecting(adapterFor(document), noscripts);
  const onParseError = options.parseErrors
    ? ({ code, startLine, startCol }: ParserError) =>
        document.parseErrors.push({ code, line: startLine, column: startCol })
    : null;

  if (options.fragment ?? startsWithTablePart(text))
    fill(document, parseFragment(text, { treeAdapter, onParseError }));
  else parse(text, { treeAdapter, onParseError });
  for (const noscript of noscripts) openNoscript(noscript);
  return document;
}

// Outside a table, the document parser would drop these tags and keep only their text.
function startsWithTablePart(text: string): boolean {
  const start = text.slice(0, 4096).replace(/<!--.*?(?:-->|$)/gs, '');
  return /^\s*<(?:t[rdh]|tbody|thead|tfoot|caption|col|colgroup)[\s/>]/i.test(start);
}

function collecting(adapter: Adapter, noscripts: HtmlElement[]): Adapter {
  return {
    ...adapter,
    createElement(name, namespace, attributes) {
      const element = adapter.createElement(name, namespace, attributes);
      if (name === 'noscript' && namespace === html.NS.HTML && isElement(element)) noscripts.push(element);
      return element;
    },
  };
}

// A browser keeps the inside of <noscript> as text. Parsing it apart makes its images reachable, whereas
// parsing the page with scripting off would let a tracking pixel end the head early.
function openNoscript(noscript: HtmlElement): void {
  const [content] = noscript.children;
  if (!content || !isText(content)) return;
  fill(
    noscript,
    parseFragment(content.data, { treeAdapter: adapterFor(noscript.document), scriptingEnabled: false }),
  );
}

function fill(parent: ParentNode, { children }: ParentNode): void {
  parent.children = children;
  for (const child of children) child.parent = parent;
}
