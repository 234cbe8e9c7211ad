import { getProxyForUrl } from 'proxy-from-env';
import { ScrapeError } from '../../../errors/scrape-error.js';
import { is, rule } from '../../../options/rules.js';
import { parseUrl } from '../../../util/url.js';

const PORTS: Partial<Record<string, number>> = {
  'http:': 80,
  'https:': 443,
  'socks:': 1080,
  'socks4:': 1080,
  'socks4a:': 1080,
  'socks5:': 1080,
  'socks5h:': 1080,
};

export const portOf = (url: URL): number => Number(url.port || PORTS[url.protocol]);

const isProxyUrl = (value: unknown): boolean =>
  typeof value === 'string' && !!PORTS[parseUrl(value)?.protocol ?? ''];
const proxyUrl = rule('an http:, https:, socks4: or socks5: URL', isProxyUrl);

export const proxyRule = is.either(proxyUrl, is.oneOf('env'), is.nonEmptyListOf(proxyUrl));

const VARIABLES = ['https_proxy', 'HTTPS_PROXY', 'all_proxy', 'ALL_PROXY'];

/** The proxies that may be used for a URL. */
export function createProxyLookup(option: string | readonly string[] = []): (url: URL) => readonly URL[] {
  if (option === 'env') return fromEnvironment;
  const proxies = [option].flat().map((each) => new URL(each));
  return () => proxies;
}

function fromEnvironment(url: URL): URL[] {
  const found = getProxyForUrl(url.href);
  if (!found) return [];
  // The library gives a bare `host:port` the scheme of the request. For curl and others it means plain HTTP.
  const bare = VARIABLES.map((name) => process.env[name]).find((each) => each && `https://${each}` === found);
  const value = bare ? `http://${bare}` : found;
  if (isProxyUrl(value)) return [new URL(value)];
  throw new ScrapeError(
    'invalid-option',
    `the proxy in the environment for ${url.protocol} must be ${proxyUrl.expects}`,
  );
}
