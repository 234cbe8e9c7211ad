import { inPage, quote, ScrapeError } from '../../errors/scrape-error.js';
import { decode } from '../../markup/decode.js';
import type { HtmlDocument } from '../../markup/nodes.js';
import { readXml } from '../../markup/read-xml.js';
import { normalizeSpace } from '../../markup/text.js';

/** The text of a feed or sitemap, without blank lines before it. They would hide its declared encoding. */
export function sourceText(input: Uint8Array | string, contentType: string | undefined): string {
  const start = ArrayBuffer.isView(input) ? input.findIndex((byte) => ![9, 10, 13, 32].includes(byte)) : 0;
  const rest = typeof input !== 'string' && start > 0 && input[start] !== 0 ? input.subarray(start) : input;
  return decode(rest, 'xml', contentType).text.replace(/^[\s\0]+/, '');
}

/** Parses XML in which a `<` that starts no tag, as in "I <3 you", is text. */
export const lenientXml = (text: string, url: string | undefined): HtmlDocument =>
  readXml(
    text.replace(/<!\[CDATA\[.*?(?:\]\]>|$)|<(?![\p{L}_/!?])/gsu, (found) =>
      found === '<' ? '&lt;' : found,
    ),
    { url },
  );

/** The error for a text that is something else than expected, which says what it seems to be. */
export function notA(kind: string, text: string, url: string | undefined, hintForPages: string): ScrapeError {
  const start = text.slice(0, 8192);
  const title = normalizeSpace(/<title[^<>]*>([^<]*)/i.exec(start)?.[1] ?? '');
  const found = /<(?:!doctype html|html|head|body)[\s>]/i.test(start)
    ? `it is a web page${title && ` titled ${quote(title)}`}; ${hintForPages}`
    : text
      ? `it starts with ${quote(normalizeSpace(start))}`
      : 'it is empty';
  return new ScrapeError('invalid-document', `not a ${kind}${inPage(url)}: ${found}`, { url });
}
