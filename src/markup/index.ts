export type { HtmlDocument, HtmlElement, HtmlNode, ParseError } from './nodes.js';
export { readHtml, type HtmlOptions, type SourceOptions } from './read-html.js';
export { readXml } from './read-xml.js';
