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

interface Field {
  name: string;
  value: string;
  line: string;
}

interface Rule {
  readonly allows: boolean;
  readonly line: string;
  /** The pattern's length, as the longest one decides. */
  readonly length: number;
  /** The text between its wildcards. */
  readonly parts: readonly string[];
  readonly isAnchored: boolean;
}

/** The lines that follow one or more User-agent lines. All of those agents share it, so it is stored once. */
interface Group {
  readonly rules: Rule[];
  crawlDelaySeconds?: number;
}

/** RFC 9309 asks for at least 500 KiB to be read. */
const MAX_LENGTH = 512 * 1024;
const ORIGIN = 'https://robots.invalid';
const FIELD = /^(user-agent|allow|disallow|crawl-delay|sitemap)\s*:(.*)$/is;

/**
 * Reads a robots.txt per RFC 9309. Rules past the first 512 KiB are ignored.
 *
 * @example
 * readRobots('User-agent: *\nDisallow: /cart').allows('https://shop.example/cart', 'rxscrape'); // false
 */
export function readRobots(input: Uint8Array | string): Robots {
  const fields = fieldsOf(decode(input, 'text').text);
  const byAgent = groupsOf(fields);
  const groupsFor = (userAgent: string) => [
    ...(byAgent.get(tokenOf(userAgent) || '*') ?? byAgent.get('*') ?? []),
  ];

  return {
    allows(url, userAgent) {
      const path = pathOf(url);
      return path === '/robots.txt' || decidingRule(groupsFor(userAgent), path)?.allows !== false;
    },
    ruleFor: (url, userAgent) => decidingRule(groupsFor(userAgent), pathOf(url))?.line,
    crawlDelayMs(userAgent) {
      const seconds =
        groupsFor(userAgent).findLast((group) => 'crawlDelaySeconds' in group)?.crawlDelaySeconds ?? 0;
      return seconds > 0 && seconds < Infinity ? seconds * 1000 : undefined;
    },
    sitemaps: fields.filter(({ name, value }) => name === 'sitemap' && value).map(({ value }) => value),
  };
}

// Other lines are left out, as they must not end a group.
function fieldsOf(text: string): Field[] {
  const lines = text
    .slice(0, MAX_LENGTH)
    .replace(/^[ï»¿\ufffd]+/, '')
    .split(/[\r\n]+/);
  if (text.length > MAX_LENGTH) lines.pop();
  return lines.flatMap((raw) => {
    const [line, name, value = ''] = FIELD.exec(raw.replace(/#.*/s, '').trim()) ?? [];
    return line && name ? [{ name: name.toLowerCase(), value: value.trim(), line }] : [];
  });
}

function groupsOf(fields: readonly Field[]): Map<string, Set<Group>> {
  const byAgent = new Map<string, Set<Group>>();
  let agents: string[] = [];
  let group: Group | undefined;
  for (const { name, value, line } of fields) {
    if (name === 'sitemap') continue;
    if (name === 'user-agent') {
      if (group) agents = [];
      group = undefined;
      agents.push(tokenOf(value));
      continue;
    }
    if (!group) {
      group = { rules: [] };
      for (const agent of agents) byAgent.set(agent, (byAgent.get(agent) ?? new Set<Group>()).add(group));
    }
    if (name !== 'crawl-delay' && value) group.rules.push(toRule(name === 'allow', normalPath(value), line));
    else if (name === 'crawl-delay' && !Number.isNaN(Number(value))) group.crawlDelaySeconds = Number(value);
  }
  return byAgent;
}

function toRule(allows: boolean, pattern: string, line: string): Rule {
  const isAnchored = pattern.endsWith('$');
  const parts = (isAnchored ? pattern.slice(0, -1) : pattern).split(/\*+/);
  return { allows, line, length: pattern.length, parts, isAnchored };
}

/** The longest rule that matches. In a tie, Allow wins. */
function decidingRule(groups: readonly Group[], path: string): Rule | undefined {
  let best: Rule | undefined;
  for (const { rules } of groups) {
    for (const rule of rules) {
      const isBetter =
        !best || rule.length > best.length || (rule.length === best.length && rule.allows && !best.allows);
      if (isBetter && matches(rule, path)) best = rule;
    }
  }
  return best;
}

// Taking the earliest place for each part is always right, so there is no backtracking.
function matches({ parts, isAnchored }: Rule, path: string): boolean {
  let end = 0;
  for (const [index, part] of parts.entries()) {
    const isLast = isAnchored && index === parts.length - 1;
    const start = index === 0 ? 0 : isLast ? path.length - part.length : path.indexOf(part, end);
    if (start < end || !path.startsWith(part, start)) return false;
    end = start + part.length;
  }
  return !isAnchored || end === path.length;
}

/** The name that a crawler goes by: `bot` for both `bot/1.0` and `Mozilla/5.0 (compatible; bot/1.0)`. */
const tokenOf = memoize((userAgent) => {
  const name = /compatible; *([\w-]+)\//.exec(userAgent) ?? /^\s*(\*(?!\S)|[\w-]+)/.exec(userAgent);
  return name?.[1]?.toLowerCase() ?? '';
});

function pathOf(url: string | URL): string {
  const parsed = url instanceof URL ? url : parseUrl(url, ORIGIN);
  if (!parsed) throw new ScrapeError('invalid-url', `"${String(url)}" is neither a URL nor a path`);
  // `search` is empty for a bare "?", which rules such as "/*?" must still see.
  return normalPath(parsed.pathname + (parsed.search || (/^[^#]*\?/.test(parsed.href) ? '?&' : '')));
}

/** One spelling for rules and URLs alike: unreserved characters bare, and those that URLs vary on escaped. */
function normalPath(path: string): string {
  return path.replace(/%[0-9a-f]{2}|["'<>[\\\]^`{|}]|[^!-~]+/gi, (found) => {
    if (/^[^!-~]/.test(found)) return encodeURIComponent(Buffer.from(found).toString());
    if (found.length === 1) return `%${found.charCodeAt(0).toString(16).toUpperCase()}`;
    const character = String.fromCharCode(parseInt(found.slice(1), 16));
    return /[\w.~-]/.test(character) ? character : found.toUpperCase();
  });
}
