import { Parser } from 'parse5';
import { scan } from '../fast-lane/scan.js';
import type { Source } from '../fast-lane/source.js';
import { isFarBelowLimit } from '../limits.js';
import { HtmlDocument } from '../nodes.js';
import type { TreeBuilder } from '../tree-builder.js';
import { TreeMeter } from '../tree-meter.js';
import { build } from './build.js';
import { createLazyTree } from './lazy-nodes.js';
import { RawAdapter } from './raw-adapter.js';
import { RawTree, type RawNode } from './raw-tree.js';

/** Builds a page's tree out of raw nodes, and gives a document that makes domhandler nodes of them on demand. */
export function parseLazily(
  source: Source,
  isFragment: boolean,
  url: string | undefined,
  encoding: string,
): HtmlDocument {
  const raw = new RawTree(source);
  const meter = new TreeMeter(url, source.length);
  const adapter = new RawAdapter(raw, meter);
  const root = parse(source, 0, adapter, { isFragment, scriptingEnabled: true });
  const document = new HtmlDocument(url, encoding, false);

  // See `fillNoscript`.
  for (const noscript of adapter.noscripts) {
    const text = raw.first(noscript);
    if (!text) continue;
    meter.depth = 0;
    const inside = parse(source.upTo(raw.to(text)), raw.from(text), new RawAdapter(raw, meter), {
      isFragment: true,
      scriptingEnabled: false,
    });
    raw.remove(text);
    for (const child of raw.children(inside)) raw.insert(noscript, child, 0);
  }

  // Lazy nodes take more memory than plain ones, and decoding a piece may pass a limit, which must be known now.
  const isLazy = isFarBelowLimit(source.length, meter.size);
  const tree = createLazyTree(raw, root, document, isLazy);
  const { mode, doctype } = adapter;
  if (doctype) tree.nodes[doctype[0]] = doctype[1];
  if (mode) document['x-mode'] = mode;
  if (!isLazy) build(tree, root);
  return document;
}

function parse(
  source: Source,
  from: number,
  adapter: RawAdapter,
  { isFragment, scriptingEnabled }: { isFragment: boolean; scriptingEnabled: boolean },
): RawNode {
  const options = { treeAdapter: adapter as unknown as TreeBuilder['treeAdapter'], scriptingEnabled };
  const builder = (adapter.builder = isFragment
    ? Parser.getFragmentParser(null, options)
    : new Parser(options));
  scan(source, from, builder);
  return (isFragment ? builder.getFragment() : builder.document) as unknown as RawNode;
}
