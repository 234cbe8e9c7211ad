import { isText, type ParentNode } from 'domhandler';
import { Parser, type ParserError } from 'parse5';
import { checkOptions, is, type Rules } from '../errors/options.js';
import { decode } from './decode.js';
import { canScan, scan } from './fast-lane/scan.js';
import { HtmlDocument } from './nodes.js';
import { DocumentAdapter, type TreeBuilder } from './tree-adapter.js';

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
  /** Find tags with our quick scanner. `false` uses parse5's tokenizer, for the same tree. Default: `true`. */
  fastLane?: boolean;
}

export const sourceRules: Rules<SourceOptions> = { url: is.url, contentType: is.string };
export const htmlRules: Rules<HtmlOptions> = {
  fragment: is.boolean,
  parseErrors: is.boolean,
  fastLane: is.boolean,
};
const rules = { ...sourceRules, ...htmlRules };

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
  checkOptions('readHtml', options, rules);
  const { text, encoding } = decode(input, 'html', options.contentType);
  const document = new HtmlDocument(options.url?.toString(), encoding, false);
  const treeAdapter = new DocumentAdapter(document, text.length);
  const onParseError = options.parseErrors
    ? ({ code, startLine, startCol }: ParserError) =>
        document.parseErrors.push({ code, line: startLine, column: startCol })
    : null;
  const feed = options.fastLane !== false && !onParseError && canScan(text) ? scan : tokenize;

  if (options.fragment ?? startsWithTablePart(text))
    fill(document, text, feed, { treeAdapter, onParseError });
  else feed(text, (treeAdapter.builder = new Parser({ treeAdapter, onParseError })));
  for (const noscript of treeAdapter.noscripts.splice(0)) fillNoscript(noscript, treeAdapter, feed);
  return document;
}

const tokenize: typeof scan = (markup, builder) => builder.tokenizer.write(markup, true);

/**
 * A browser keeps the inside of `<noscript>` as text. Parsing it apart makes its images reachable, whereas
 * parsing the page with scripting off would let a tracking pixel end the head early.
 */
export function fillNoscript(noscript: ParentNode, treeAdapter: DocumentAdapter, feed = tokenize): void {
  const [content] = noscript.children;
  if (content && isText(content))
    fill(noscript, content.data, feed, { treeAdapter, scriptingEnabled: false });
}

// Outside a table, the document parser would drop these tags and keep only their text.
export function startsWithTablePart(text: string): boolean {
  const start = text.slice(0, 4096).replace(/<!--.*?(?:-->|$)/gs, '');
  return /^\s*<(?:t[rdh]|tbody|thead|tfoot|caption|col|colgroup)[\s/>]/i.test(start);
}

/** Parses a fragment, and makes its nodes the children of `parent`. */
function fill(
  parent: ParentNode,
  markup: string,
  feed: typeof scan,
  options: Partial<TreeBuilder['options']> & { treeAdapter: DocumentAdapter },
): void {
  const builder = Parser.getFragmentParser(null, options);
  options.treeAdapter.builder = builder;
  feed(markup, builder);
  parent.children = builder.getFragment().children;
  for (const child of parent.children) child.parent = parent;
}
