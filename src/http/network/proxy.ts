import { once } from 'node:events';
import { request, type IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import { unescape } from 'node:querystring';
import { getProxyForUrl } from 'proxy-from-env';
import { messageOf, ScrapeError } from '../../errors/scrape-error.js';
import { is, rule } from '../../options/rules.js';
import { parseUrl } from '../../util/url.js';
import { bareHostname } from '../addresses.js';
import { basicAuthorization } from '../headers.js';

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

/** Picks the proxy for each request, if there is one. */
export function createProxyChooser(option: string | readonly string[] = []): (url: URL) => URL | undefined {
  if (option === 'env') return fromEnvironment;
  const proxies = [option].flat().map((each) => new URL(each));
  let index = 0;
  return () => proxies[index++ % proxies.length];
}

function fromEnvironment(url: URL): URL | undefined {
  const value = getProxyForUrl(url.href);
  if (!value) return undefined;
  if (isProxyUrl(value)) return new URL(value);
  throw new ScrapeError(
    'invalid-option',
    `the proxy in the environment for ${url.protocol} must be ${proxyUrl.expects}`,
  );
}

/** Whether requests are handed to the proxy whole, as plain HTTP is, rather than sent through a tunnel. */
export const isForwarded = (url: URL, proxy: URL): boolean =>
  url.protocol === 'http:' && proxy.protocol.startsWith('http');

export const proxyHeaders = (proxy: URL): Record<string, string> =>
  proxy.username ? { 'proxy-authorization': basicAuthorization(proxy) } : {};

/** A failure of the proxy rather than the site. A refused login is not worth another try. */
export function proxyError(proxy: URL, problem: unknown): ScrapeError {
  const detail = messageOf(problem);
  const isLogin = /answered 40[17]|authentication/i.test(detail);
  const advice = isLogin ? 'check its user name and password' : 'check that it is up and allows this host';
  // The cause is left out: the SOCKS client's errors carry the password.
  return new ScrapeError('proxy', `the proxy ${proxy.host} failed (${detail}); ${advice}`, {
    retryable: !isLogin,
  });
}

/** Asks the proxy at the other end of a socket to connect it to `url`. The proxy looks the name up. */
export async function tunnel(socket: Socket, proxy: URL, url: URL): Promise<void> {
  if (proxy.protocol.startsWith('socks')) return socksTunnel(socket, proxy, url);
  const host = `${url.hostname}:${portOf(url)}`;
  const connectRequest = request({
    method: 'CONNECT',
    path: host,
    headers: { host, ...proxyHeaders(proxy) },
    createConnection: () => socket,
  });
  const [{ statusCode = 0 }] = (await once(connectRequest.end(), 'connect')) as [IncomingMessage];
  if (statusCode !== 200) throw new Error(`it answered ${statusCode}`);
}

async function socksTunnel(socket: Socket, proxy: URL, url: URL): Promise<void> {
  const { SocksClient } = await import('socks');
  await SocksClient.createConnection({
    command: 'connect',
    existing_socket: socket,
    destination: { host: bareHostname(url), port: portOf(url) },
    proxy: {
      type: proxy.protocol.startsWith('socks4') ? 4 : 5,
      host: bareHostname(proxy),
      port: portOf(proxy),
      userId: unescape(proxy.username),
      password: unescape(proxy.password),
    },
  });
}
