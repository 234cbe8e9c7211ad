import { redact } from '../errors/redact.js';
import { parseUrl } from '../util/url.js';
import { isWeb } from './transport.js';

/** Browsers send only the origin of a longer URL. */
const MAX_LENGTH = 4096;

/**
 * The Referer for a request to `target` by the browsers' default policy, `strict-origin-when-cross-origin`: the
 * whole URL within an origin, the origin alone to any other, and nothing from HTTPS to HTTP.
 */
export function refererFor(referrer: string | undefined, target: URL): string | undefined {
  const source = referrer === undefined ? undefined : parseUrl(referrer);
  if (!source || !isWeb(source.protocol) || !isWeb(target.protocol)) return undefined;
  if (source.protocol === 'https:' && target.protocol === 'http:') return undefined;
  const { origin, pathname, search } = source;
  const isWhole = origin === target.origin && origin.length + pathname.length + search.length <= MAX_LENGTH;
  return isWhole ? origin + withoutSecrets(pathname, search) : `${origin}/`;
}

const isSecret = (parameter: string): boolean => redact(`?${parameter}`) !== `?${parameter}`;

function withoutSecrets(pathname: string, search: string): string {
  const path = pathname.replace(/;([^/;]*)/g, (whole, parameter: string) =>
    isSecret(parameter) ? '' : whole,
  );
  const parameters = search ? search.slice(1).split('&') : [];
  const kept = parameters.filter((parameter) => !isSecret(parameter));
  return kept.length > 0 ? `${path}?${kept.join('&')}` : path;
}
