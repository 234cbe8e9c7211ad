import { is, rule } from '../options/rules.js';
import { parseUrl } from '../util/url.js';

/** An origin such as `https://api.example`, or several. Any path or query is ignored. */
export type Origins = string | URL | readonly (string | URL)[];

export const webUrlRule = rule(
  'an http: or https: URL, with no wildcard',
  (value) => is.url.test(value) && /^https?:\/\/[^*]+$/.test(parseUrl(String(value))?.origin ?? ''),
);

export const originsRule = is.either(webUrlRule, is.nonEmptyListOf(webUrlRule, 'a list of them'));

export const originsOf = (...given: (Origins | undefined)[]): string[] => [
  ...new Set(given.flatMap((each) => each ?? []).map((url) => new URL(url).origin)),
];

/** A URL without the parts that could hold a secret, for naming a login in a saved file. */
export const originAndPath = (url: string | URL): string => new URL(url).origin + new URL(url).pathname;
