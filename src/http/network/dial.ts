import { lookup } from 'node:dns';
import { once } from 'node:events';
import { connect, type LookupFunction, type Socket } from 'node:net';
import { LONGEST_TIMER_MS } from '../../concurrency/time.js';
import { bareHostname, isPublicAddress, privateAddressError } from '../addresses.js';
import { timedOut } from '../request-errors.js';
import { isForwarded, portOf, proxyError, tunnel } from './proxy.js';
import { createSecure, type TlsOptions } from './tls.js';

/** What a connection is for. Two requests share one only if their routes are the same. */
export interface Route {
  readonly url: URL;
  readonly proxy: URL | undefined;
  readonly publicOnly: boolean;
}

/** Opens a socket that is ready for HTTP. Aborting the signal destroys it at any stage. */
export type Dial = (route: Route, signal: AbortSignal) => Promise<Socket>;

export function createDial(settings: {
  tls?: TlsOptions;
  http2: boolean;
  timeout: { connectMs: number };
}): Dial {
  const { connectMs } = settings.timeout;
  const secure = createSecure(settings.tls);

  async function reachProxy(raw: Socket, proxy: URL, url: URL): Promise<Socket> {
    await once(raw, 'connect');
    const socket = proxy.protocol === 'https:' ? await secure(raw, proxy, ['http/1.1']) : raw;
    if (!isForwarded(url, proxy)) await tunnel(socket, proxy, url);
    return socket;
  }

  async function establish(raw: Socket, { url, proxy }: Route): Promise<Socket> {
    let socket = raw;
    if (proxy)
      socket = await reachProxy(raw, proxy, url).catch((error: unknown) =>
        Promise.reject(proxyError(proxy, error)),
      );
    else await once(raw, 'connect');
    return url.protocol === 'https:'
      ? secure(socket, url, settings.http2 ? ['h2', 'http/1.1'] : ['http/1.1'])
      : socket;
  }

  return (route, signal) =>
    new Promise((resolve, reject) => {
      const { url, proxy, publicOnly } = route;
      const first = proxy ?? url;
      const guarded = publicOnly && !proxy;
      const raw = connect({
        host: bareHostname(first),
        port: portOf(first),
        noDelay: true,
        lookup: guarded ? publicLookup(url) : undefined,
      });
      const fail = (error: Error): void => {
        clearTimeout(timer);
        reject(error);
        raw.destroy(error);
      };
      const timer = setTimeout(
        () => fail(timedOut(url.href, 'connect', connectMs)),
        Math.min(connectMs, LONGEST_TIMER_MS),
      );
      // Each stage listens for its own errors; this listener is for those that come between or after.
      raw.on('error', () => undefined);
      signal.addEventListener('abort', () => fail(new Error('aborted')), { once: true });
      establish(raw, route).then((socket) => {
        clearTimeout(timer);
        resolve(socket);
      }, fail);
    });
}

// The socket connects to exactly the addresses that this returns, so a name cannot be rebound after the check.
export function publicLookup(url: URL): LookupFunction {
  return (hostname, options, callback) =>
    lookup(hostname, { ...options, all: true }, (error, found) => {
      const allowed = error ? [] : found.filter(({ address }) => isPublicAddress(address));
      const [first] = allowed;
      if (!first) callback(error ?? privateAddressError(url.href, hostname), []);
      else if (options.all) callback(null, allowed);
      else callback(null, first.address, first.family);
    });
}
