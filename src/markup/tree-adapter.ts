import type { Token, TreeAdapter } from 'parse5';
import { adapter, type Htmlparser2TreeAdapterMap } from 'parse5-htmlparser2-tree-adapter';
import { emptyAttributes } from './attributes.js';
import { checkDepth } from './depth.js';
import { HtmlElement, type HtmlDocument } from './nodes.js';

export type Adapter = TreeAdapter<Htmlparser2TreeAdapterMap>;

/** The htmlparser2 tree adapter, made to build one given document out of our own elements. */
export function adapterFor(document: HtmlDocument): Adapter {
  let depth = 0;
  return {
    ...adapter,
    createDocument: () => document,
    createElement(name, namespace, attributes) {
      const element = new HtmlElement(name, adopt(emptyAttributes(), attributes), document);
      element.namespace = namespace;
      return element;
    },
    adoptAttributes: (element, attributes) => void adopt(element.attribs, attributes),
    getAttrList: (element) => Object.entries(element.attribs).map(([name, value]) => ({ name, value })),
    onItemPush: () => checkDepth(++depth, document.url),
    onItemPop() {
      depth--;
    },
  };
}

// Names keep their prefix, as in a browser's getAttribute('xlink:href').
function adopt(attribs: Record<string, string>, attributes: Token.Attribute[]): Record<string, string> {
  for (const { prefix, name, value } of attributes) attribs[prefix ? `${prefix}:${name}` : name] ??= value;
  return attribs;
}
