import { Parser } from 'parse5';
import { scan } from '../fast-lane/scan.js';
import { Source } from '../fast-lane/source.js';
import type { HtmlDocument } from '../nodes.js';
import type { TreeBuilder } from '../tree-builder.js';
import { TreeMeter } from '../tree-meter.js';
import { lazyDocument } from './lazy-nodes.js';
import { RawAdapter } from './raw-adapter.js';
import type { RawNode } from './raw-node.js';

/** Builds a page's tree out of raw nodes, and gives a document that makes domhandler nodes of them on demand. */
export function parseLazily(
  source: Source,
  isFragment: boolean,
  url: string | undefined,
  encoding: string,
): HtmlDocument {
  const meter = new TreeMeter(url, source.length);
  const { root, adapter } = parse(source, meter, { isFragment, scriptingEnabled: true });
  // See `fillNoscript`.
  for (const noscript of adapter.noscripts) {
    const texts = noscript.children();
    if (texts.length === 0) continue;
    const inside = parse(new Source(texts.map((text) => text.text()).join('')), meter, {
      isFragment: true,
      scriptingEnabled: false,
    }).root;
    for (const text of texts) text.remove();
    for (const child of inside.children()) noscript.insert(child, null);
  }
  const document = lazyDocument(root, url, encoding);
  if (adapter.mode) document['x-mode'] = adapter.mode;
  return document;
}

function parse(
  source: Source,
  meter: TreeMeter,
  { isFragment, scriptingEnabled }: { isFragment: boolean; scriptingEnabled: boolean },
) {
  const adapter = new RawAdapter(meter);
  const options = { treeAdapter: adapter as unknown as TreeBuilder['treeAdapter'], scriptingEnabled };
  meter.depth = 0;
  const builder = (adapter.builder = isFragment
    ? Parser.getFragmentParser(null, options)
    : new Parser(options));
  scan(source, builder, { isLazy: true });
  return { adapter, root: (isFragment ? builder.getFragment() : builder.document) as unknown as RawNode };
}
