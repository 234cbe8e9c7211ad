import robotsParser from 'robots-parser';
import { ScrapeError } from '../errors/scrape-error.js';
import { decode } from '../markup/decode.js';
import { memoize } from '../util/memoize.js';
import { parseUrl } from '../util/url.js';

/** The rules of one robots.txt. A user agent may be a product token, or a whole User-Agent header. */
export interface Robots {
  /** Whether the URL, or the path, may be fetched. Its origin is not looked at. */
  readonly allows: (url: string | URL, userAgent: string) => boolean;
  /** The line that decides on a URL, such as `Disallow: /cart`, if any does. */
  readonly ruleFor: (url: string | URL, userAgent: string) => string | undefined;
  readonly crawlDelayMs: (userAgent: string) => number | undefined;
  /** The `Sitemap` lines, as written. */
  readonly sitemaps: string[];
}

/** RFC 9309 asks for at least 500 KiB to be read. */
const MAX_LENGTH = 512 * 1024;
const ORIGIN = 'https://robots.invalid';
const FIELD = /^(user-agent|allow|disallow|crawl-delay|sitemap)\s*:\s*(.*)$/is;

/**
 * Reads a robots.txt per RFC 9309. Rules past the first 512 KiB are ignored.
 *
 * @example
 * readRobots('User-agent: *\nDisallow: /cart').allows('https://shop.example/cart', 'rxscrape'); // false
 */
export function readRobots(input: Uint8Array | string): Robots {
  const fields = fieldsOf(decode(input, 'text').text);
  const rules = fields.filter(({ name }) => name !== 'sitemap');
  // The package's types declare a default export that its CommonJS does not have.
  const parse = robotsParser as unknown as typeof robotsParser.default;
  const parsed = parse(ORIGIN, rules.map(normalLine).join('\n'));

  return {
    allows(url, userAgent) {
      const path = pathOf(url);
      return path === '/robots.txt' || parsed.isAllowed(ORIGIN + path, tokenOf(userAgent)) === true;
    },
    ruleFor: (url, userAgent) =>
      rules[parsed.getMatchingLineNumber(ORIGIN + pathOf(url), tokenOf(userAgent)) - 1]?.line,
    crawlDelayMs(userAgent) {
      const seconds = parsed.getCrawlDelay(tokenOf(userAgent)) ?? 0;
      return seconds > 0 && seconds < Infinity ? seconds * 1000 : undefined;
    },
    sitemaps: fields.filter(({ name, value }) => name === 'sitemap' && value).map(({ value }) => value),
  };
}

// Other lines are left out, as they must not end a group.
function fieldsOf(text: string): { name: string; value: string; line: string }[] {
  const lines = text
    .slice(0, MAX_LENGTH)
    .replace(/^[ï»¿\ufffd]+/, '')
    .split(/[\r\n]+/);
  if (text.length > MAX_LENGTH) lines.pop();
  return lines.flatMap((raw) => {
    const [line, name, value = ''] = FIELD.exec(raw.replace(/#.*/s, '').trim()) ?? [];
    return line && name ? [{ name: name.toLowerCase(), value, line }] : [];
  });
}

function normalLine({ name, value }: { name: string; value: string }): string {
  return `${name}:${name === 'user-agent' ? tokenOf(value) : normalPath(value)}`;
}

/** The name that a crawler goes by: `bot` for both `bot/1.0` and `Mozilla/5.0 (compatible; bot/1.0)`. */
const tokenOf = memoize((userAgent) => {
  const name = /compatible; *([\w-]+)\//.exec(userAgent) ?? /^\s*(\*(?!\S)|[\w-]+)/.exec(userAgent);
  return name?.[1] ?? '';
});

function pathOf(url: string | URL): string {
  const parsed = url instanceof URL ? url : parseUrl(url, ORIGIN);
  if (!parsed) throw new ScrapeError('invalid-url', `"${String(url)}" is neither a URL nor a path`);
  // `search` is empty for a bare "?", which rules such as "/*?" must still see.
  return normalPath(parsed.pathname + (parsed.search || (/^[^#]*\?/.test(parsed.href) ? '?&' : '')));
}

/** One spelling for rules and URLs alike: unreserved characters bare, and those that URLs vary on escaped. */
function normalPath(path: string): string {
  return path.replace(/%[0-9a-f]{2}|["'<>[\\\]^`{|}]/gi, (found) => {
    if (found.length === 1) return `%${found.charCodeAt(0).toString(16).toUpperCase()}`;
    const character = String.fromCharCode(parseInt(found.slice(1), 16));
    return /[\w.~-]/.test(character) ? character : found;
  });
}
