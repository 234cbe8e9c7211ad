import { loadTldts } from '../util/commonjs.cjs';
import type { CrawlSettings, UrlPattern } from './options.js';

const { getDomain } = loadTldts();

/** Which URLs a crawl may go on to. */
export interface Scope {
  /** Makes a seed's site part of the scope. */
  addSite(url: string): void;
  /** The test for what one page leads to. `parents` are URLs whose sites are in scope too. */
  testFor(...parents: (string | undefined)[]): (url: URL) => boolean;
  /** The same test without the rule on sites. */
  readonly passesFilters: (url: URL) => boolean;
}

const SITES = {
  host: ({ host }: URL) => host,
  domain: ({ hostname }: URL) => getDomain(hostname, { allowPrivateDomains: true }) ?? hostname,
  any: () => '',
};

const WILDCARDS: Partial<Record<string, string>> = { '**': '.*', '*': '[^/]*' };

export function createScope({ scope = 'host', include, exclude = [] }: CrawlSettings): Scope {
  const siteOf = SITES[typeof scope === 'string' ? scope : 'any'];
  const sites = new Set<string>();
  const isIncluded = include === undefined ? () => true : matcherOf(include);
  const isExcluded = matcherOf(exclude);

  const passesFilters = (url: URL): boolean =>
    (typeof scope === 'string' || scope(url)) && isIncluded(url) && !isExcluded(url);

  return {
    passesFilters,
    addSite: (url) => sites.add(siteOf(new URL(url))),
    // The sites are not stored: after a resume or in another worker, a visit's own URLs tell where it came from.
    testFor(...parents) {
      const parentSites = parents.flatMap((home) =>
        home && URL.canParse(home) ? siteOf(new URL(home)) : [],
      );
      const isKnownSite = (site: string): boolean => sites.has(site) || parentSites.includes(site);
      return (url) => (typeof scope !== 'string' || isKnownSite(siteOf(url))) && passesFilters(url);
    },
  };
}

function matcherOf(patterns: UrlPattern | readonly UrlPattern[]): (url: URL) => boolean {
  const tests = [patterns].flat().map((pattern) =>
    // Unlike `test`, `search` keeps no state in a global RegExp.
    typeof pattern === 'string' ? globTest(pattern) : ({ href }: URL) => href.search(pattern) >= 0,
  );
  return (url) => tests.some((test) => test(url));
}

/** A glob sees the query only if it has a `?` of its own. */
function globTest(glob: string): (url: URL) => boolean {
  const source = glob
    .replace(/[^!-~]+/g, encodeURIComponent)
    .replace(/\/\*\*\/|\*\*?|\W/g, (part) =>
      part === '/**/' ? '/(?:.*/)?' : (WILDCARDS[part] ?? `\\${part}`),
    );
  const whole = new RegExp(`^${source}$`);
  const hasOrigin = !glob.startsWith('/');
  const hasQuery = glob.includes('?');
  return ({ protocol, host, pathname, search }) =>
    whole.test(`${hasOrigin ? `${protocol}//${host}` : ''}${pathname}${hasQuery ? search : ''}`);
}
