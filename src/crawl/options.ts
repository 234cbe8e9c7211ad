import { isRegExp } from 'node:util/types';
import { isObservable, type Observable, type ObservableInput } from 'rxjs';
import type { OnError } from '../errors/scrape-error.js';
import type { Page } from '../http/page.js';
import type { Target } from '../http/target.js';
import type { HtmlDocument } from '../markup/nodes.js';
import { compileSelector } from '../markup/selector.js';
import { checkOptions, type Rules } from '../options/check.js';
import { is, rule } from '../options/rules.js';
import type { CrawlEvent } from './events.js';
import type { Frontier } from './frontier/frontier.js';

/** A RegExp for the whole URL, or a glob: for the path if it starts with `/`, and else for the whole URL. */
export type UrlPattern = string | RegExp;

/** Names what a page leads to. `document()` shares its parse with `parseHtml`. */
export type Follow = (
  page: Page,
  context: { depth: number; document: () => HtmlDocument },
) => Iterable<Target | null | undefined> | Target | null | undefined;

/** Options of {@link crawl}, but for `each`. */
export interface CrawlSettings {
  /** A selector for the links to follow, or a function. Default: only the seeds are fetched. */
  follow?: string | Follow;
  /** Where links may lead: to the seeds' hosts, to their domains, anywhere, or where you say. Default: `host`. */
  scope?: 'host' | 'domain' | 'any' | ((url: URL) => boolean);
  /** Follow only links that match one of these. Default: all. */
  include?: UrlPattern | readonly UrlPattern[];
  /** Follow no link that matches one of these. */
  exclude?: UrlPattern | readonly UrlPattern[];
  /** Whether a selector heeds `rel=nofollow`, the robots meta tag and X-Robots-Tag. Default: `obey`. */
  nofollow?: 'obey' | 'ignore';
  /** The media types to download. Default: any for a seed, HTML for a selector's link, and any text for a function's. */
  accepts?: (mediaType: string) => boolean;
  /** Maps URLs that are the same page to one string. Each is still fetched as written. */
  key?: (url: URL) => string;
  /** How many links to go from a seed, which has depth 0. Default: no limit. */
  maxDepth?: number;
  /** How many distinct pages `each` gets, over all runs and workers. Default: no limit. */
  maxPages?: number;
  /** Pages being fetched or processed at once. Default: the session's concurrency. */
  concurrency?: number;
  /** Default: in memory, and new for each subscription. */
  frontier?: Frontier;
  /** How long to keep a host's URLs when the session has given up on it, or `false` to fail them. */
  outage?:
    | {
        /** Waits in a row. Default: 20. */
        retries?: number;
        /** The longest single wait. Default: 600,000. */
        maxMs?: number;
      }
    | false;
  /** While memory is above `maxBytes`, pages go one at a time. Default: no budget. */
  memory?: {
    maxBytes: number;
    /** Default: the used heap and the buffers outside it. */
    measure?: () => number;
  };
  /** When it emits or aborts, the pages in flight are finished and the crawl completes. */
  drainOn?: Observable<unknown> | AbortSignal;
  /** Told of each failure, after which the crawl goes on. Default: a process warning. */
  onError?: OnError;
  /** Told of each URL's outcome, of waits and of the end, with the progress so far. */
  onEvent?: (event: CrawlEvent) => void;
}

/** Options of {@link crawl}. */
export interface CrawlOptions<T> extends CrawlSettings {
  /** Run once for each page, which holds its slot until this completes. The crawl emits what it emits. */
  each: (page$: Observable<Page>) => ObservableInput<T>;
}

const pattern = rule(
  'a RegExp, or a glob that starts with "/", "*" or a scheme',
  (value) => isRegExp(value) || (typeof value === 'string' && /^(?:[/*]|[\w*]+:\/\/)/.test(value)),
);
const patterns = is.either(pattern, is.listOf(pattern));

const rules: Rules<CrawlOptions<unknown>> = {
  each: is.required(is.function),
  follow: is.either(is.string, is.function),
  scope: is.either(is.oneOf('host', 'domain', 'any'), is.function),
  include: patterns,
  exclude: patterns,
  nofollow: is.oneOf('obey', 'ignore'),
  accepts: is.function,
  key: is.function,
  maxDepth: is.count,
  maxPages: is.positiveCount,
  concurrency: is.positiveCount,
  frontier: is.like('a frontier, such as store.frontier(name)', 'open'),
  outage: is.either(is.group({ retries: is.count, maxMs: is.duration }), is.oneOf(false)),
  memory: is.group({ maxBytes: is.required(is.positiveCount), measure: is.function }),
  drainOn: is.either(rule('an Observable', isObservable), is.like('an AbortSignal', 'throwIfAborted')),
  onError: is.function,
  onEvent: is.function,
};

export function checkCrawlOptions(options: CrawlOptions<unknown>): void {
  checkOptions('crawl', options, rules);
  if (typeof options.follow === 'string') compileSelector(options.follow);
}
