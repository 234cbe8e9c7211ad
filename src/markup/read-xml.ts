import { Comment, type ParentNode } from 'domhandler';
import { Parser, type Handler } from 'htmlparser2';
import { adapter } from 'parse5-htmlparser2-tree-adapter';
import { checkOptions } from '../errors/options.js';
import { emptyAttributes } from './attributes.js';
import { decode } from './decode.js';
import { checkDepth } from './depth.js';
import { HtmlDocument, HtmlElement } from './nodes.js';
import { sourceRules, type SourceOptions } from './read-html.js';

/**
 * Parses XML leniently, into the same nodes as {@link readHtml}. Names are case-sensitive and keep their
 * prefix, CDATA is plain text, and entities that a DTD declares are never expanded.
 *
 * @example
 * readXml('<item><dc:creator>Ada</dc:creator></item>').selectOne('dc\\:creator')?.text(); // 'Ada'
 */
export function readXml(input: Uint8Array | string, options: SourceOptions = {}): HtmlDocument {
  checkOptions('readXml', options, sourceRules);
  const { text, encoding } = decode(input, 'xml', options.contentType);
  const document = new HtmlDocument(options.url?.toString(), encoding, true);
  new Parser(builderFor(document), { xmlMode: true }).end(text.replace(/\r\n?/g, '\n'));
  return document;
}

function builderFor(document: HtmlDocument): Partial<Handler> {
  let parent: ParentNode = document;
  let depth = 0;
  return {
    onopentag(name, attributes) {
      checkDepth(++depth, document.url);
      const element = new HtmlElement(name, Object.assign(emptyAttributes(), attributes), document);
      adapter.appendChild(parent, element);
      parent = element;
    },
    onclosetag() {
      depth--;
      parent = parent.parent ?? document;
    },
    ontext: (text) => adapter.insertText(parent, text),
    oncomment: (text) => adapter.appendChild(parent, new Comment(text)),
  };
}
