import { isText, type ParentNode } from 'domhandler';
import { Parser, type ParserError } from 'parse5';
import { ScrapeError } from '../errors/scrape-error.js';
import { checkOptions, type Rules } from '../options/check.js';
import { is } from '../options/rules.js';
import { encodingOf, properName, textIn } from './decode.js';
import { canScan, scan } from './fast-lane/scan.js';
import { Source } from './fast-lane/source.js';
import { parseLazily } from './lazy-tree/parse.js';
import { BYTES, isFarBelowLimit } from './limits.js';
import { HtmlDocument } from './nodes.js';
import { DocumentAdapter } from './tree-adapter.js';
import type { TreeBuilder } from './tree-builder.js';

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

/** How many characters are searched for the first tag. */
const START = 4096;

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
  const encoding = encodingOf(input, 'html', options.contentType);
  const isFast = options.fastLane !== false && !options.parseErrors;
  const source = (isFast && undecoded(input, encoding)) || new Source(textIn(input, encoding));
  const url = options.url?.toString();
  const isFragment = options.fragment ?? isTablePart(source);
  const feed = isFast && canScan(source) ? scan : tokenize;
  if (feed === scan && isFarBelowLimit(source.length)) {
    try {
      return parseLazily(source, isFragment, url, properName(encoding));
    } catch (error) {
      // A plain tree takes less memory than a lazy one that is read whole, and may still fit.
      if (!(error instanceof ScrapeError)) throw error;
    }
  }

  const document = new HtmlDocument(url, properName(encoding), false);
  parseInto(document, source, feed, isFragment, options.parseErrors);
  return document;
}

/** Makes every node during the parse, so that all that the tree takes is counted against the limits. */
export function parseInto(
  document: HtmlDocument,
  source: Source,
  feed: typeof scan,
  isFragment: boolean,
  listsErrors = false,
): void {
  const treeAdapter = new DocumentAdapter(document, source.length);
  const onParseError = listsErrors
    ? ({ code, startLine, startCol }: ParserError) =>
        document.parseErrors.push({ code, line: startLine, column: startCol })
    : null;
  // parse5's tokenizer builds each string a character at a time.
  if (feed === tokenize) treeAdapter.meter.add(source.length * BYTES.tokenizedCharacter);

  if (isFragment) fill(document, source, feed, { treeAdapter, onParseError });
  else feed(source, treeAdapter.use(new Parser({ treeAdapter, onParseError })));
  for (const noscript of treeAdapter.noscripts.splice(0)) fillNoscript(noscript, treeAdapter, feed);
}

const undecoded = (input: Uint8Array | string, encoding: string): Source | undefined =>
  typeof input !== 'string' && encoding === 'utf-8' ? Source.ofUtf8(input) : undefined;

// A character takes up to three bytes. Most pages say at once what they are, and need no decoding for this.
const isTablePart = (source: Source): boolean =>
  !/^<!doctype/i.test(source.markup) && startsWithTablePart(source.written(0, 3 * START));

const tokenize: typeof scan = (source, builder) => builder.tokenizer.write(source.written(), true);

/**
 * A browser keeps the inside of `<noscript>` as text. Parsing it apart makes its images reachable, whereas
 * parsing the page with scripting off would let a tracking pixel end the head early.
 */
export function fillNoscript(noscript: ParentNode, treeAdapter: DocumentAdapter, feed = tokenize): void {
  const [content] = noscript.children;
  if (content && isText(content))
    fill(noscript, new Source(content.data), feed, { treeAdapter, scriptingEnabled: false });
}

// Outside a table, the document parser would drop these tags and keep only their text.
export function startsWithTablePart(text: string): boolean {
  const start = text.slice(0, START).replace(/<!--.*?(?:-->|$)/gs, '');
  return /^\s*<(?:t[rdh]|tbody|thead|tfoot|caption|col|colgroup)[\s/>]/i.test(start);
}

/** Parses a fragment, and makes its nodes the children of `parent`. */
function fill(
  parent: ParentNode,
  source: Source,
  feed: typeof scan,
  options: Partial<TreeBuilder['options']> & { treeAdapter: DocumentAdapter },
): void {
  const builder = options.treeAdapter.use(Parser.getFragmentParser(null, options));
  feed(source, builder);
  parent.children = builder.getFragment().children;
  for (const child of parent.children) child.parent = parent;
}
