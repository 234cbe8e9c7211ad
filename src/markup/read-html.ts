import { isText, type ParentNode } from 'domhandler';
import { Parser, type ParserError } from 'parse5';
import { checkOptions, type Rules } from '../options/check.js';
import { is } from '../options/rules.js';
import { encodingOf, properName, textIn } from './decode.js';
import { Source } from './fast-lane/source.js';
import { parseLazily } from './lazy-tree/parse.js';
import { BYTES } from './limits.js';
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
  const url = options.url?.toString();
  const source = options.fastLane !== false && !options.parseErrors && Source.of(input, encoding);
  if (source) return parseLazily(source, options.fragment ?? isTablePart(source), url, properName(encoding));

  const text = textIn(input, encoding);
  const document = new HtmlDocument(url, properName(encoding), false);
  tokenizeInto(document, text, options.fragment ?? startsWithTablePart(text), options.parseErrors);
  return document;
}

// A character takes up to three bytes. Most pages say at once what they are, and need no decoding for this.
const isTablePart = (source: Source): boolean =>
  !source.has('<!doctype', 0) && startsWithTablePart(source.written(0, 3 * START));

/** Parses with parse5's own tokenizer, which makes every node at once. */
function tokenizeInto(document: HtmlDocument, text: string, isFragment: boolean, listsErrors = false): void {
  const treeAdapter = new DocumentAdapter(document, text.length);
  const onParseError = listsErrors
    ? ({ code, startLine, startCol }: ParserError) =>
        document.parseErrors.push({ code, line: startLine, column: startCol })
    : null;
  // It builds each string a character at a time.
  treeAdapter.meter.add(text.length * BYTES.tokenizedCharacter);

  if (isFragment) fill(document, text, { treeAdapter, onParseError });
  else treeAdapter.use(new Parser({ treeAdapter, onParseError })).tokenizer.write(text, true);
  for (const noscript of treeAdapter.noscripts.splice(0)) fillNoscript(noscript, treeAdapter);
}

/**
 * A browser keeps the inside of `<noscript>` as text. Parsing it apart makes its images reachable, whereas
 * parsing the page with scripting off would let a tracking pixel end the head early.
 */
export function fillNoscript(noscript: ParentNode, treeAdapter: DocumentAdapter): void {
  const [content] = noscript.children;
  if (content && isText(content)) fill(noscript, content.data, { treeAdapter, scriptingEnabled: false });
}

// Outside a table, the document parser would drop these tags and keep only their text.
export function startsWithTablePart(text: string): boolean {
  const start = text.slice(0, START).replace(/<!--.*?(?:-->|$)/gs, '');
  return /^\s*<(?:t[rdh]|tbody|thead|tfoot|caption|col|colgroup)[\s/>]/i.test(start);
}

/** Parses a fragment, and makes its nodes the children of `parent`. */
function fill(
  parent: ParentNode,
  text: string,
  options: Partial<TreeBuilder['options']> & { treeAdapter: DocumentAdapter },
): void {
  const builder = options.treeAdapter.use(Parser.getFragmentParser(null, options));
  builder.tokenizer.write(text, true);
  parent.children = builder.getFragment().children;
  for (const child of parent.children) child.parent = parent;
}
