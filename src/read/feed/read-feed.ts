import { inPage, messageOf, ScrapeError } from '../../errors/scrape-error.js';
import { checkJsonSize } from '../../markup/limits.js';
import { sourceRules, type SourceOptions } from '../../markup/read-html.js';
import { checkOptions } from '../../options/check.js';
import { parseExactly } from '../../util/json/exact.js';
import type { Feed } from './feed.js';
import { jsonFeed } from './json-feed.js';
import { lenientXml, notA, sourceText } from './source.js';
import { xmlFeed } from './xml-feed.js';

/**
 * Reads RSS 0.9x, 1.0 and 2.0, Atom and JSON Feed into one shape, and recovers what it can from broken XML.
 * Throws `invalid-document` for anything that is not a feed, such as a login page.
 *
 * @example
 * const feed = readFeed(await readFile('feed.xml'), { url: 'https://blog.example/feed.xml' });
 * feed.items.map(({ title, link, published }) => ({ title, link, published }));
 */
export function readFeed(input: Uint8Array | string, options: SourceOptions = {}): Feed {
  checkOptions('readFeed', options, sourceRules);
  const url = options.url?.toString();
  const text = sourceText(input, options.contentType);
  const feed = text.startsWith('{') ? jsonFeed(parse(text, url), url) : xmlFeed(lenientXml(text, url));
  if (feed) return feed;
  throw notA('feed', text, url, 'log in first, or look for the feed in its <link rel="alternate">');
}

function parse(text: string, url: string | undefined): unknown {
  checkJsonSize(text, url);
  try {
    return parseExactly(text, 'string');
  } catch (cause) {
    // The parser's message quotes the text, which may hold a token.
    const message = `not a feed${inPage(url)}: its JSON is malformed (${messageOf(cause).replace(/, (?:\.{3})?".*/s, '')})`;
    throw new ScrapeError('invalid-document', message, { url });
  }
}
