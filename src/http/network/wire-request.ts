import { withoutFragment } from '../../util/url.js';
import type { TransportRequest } from '../transport.js';
import type { WireRequest } from './protocol.js';
import { proxyHeaders } from './proxy/tunnel.js';

/** A request as it is written to a server, or to the proxy that forwards it. */
export function wireRequest(
  { method, headers, body }: TransportRequest,
  url: URL,
  forwarder: URL | undefined,
): WireRequest {
  const { referer } = headers;
  const own = referer ? { ...headers, referer: withBrowserEscapes(referer) } : headers;
  return {
    path: withBrowserEscapes(withoutFragment(url.href).slice(forwarder ? 0 : url.origin.length)),
    method,
    // Some proxies hang up after each answer without saying so, which would cost the next request.
    headers: forwarder ? { ...own, ...proxyHeaders(forwarder), connection: 'close' } : own,
    body,
  };
}

/**
 * Browsers escape `|` and `^` in a path, and servers such as Tomcat refuse them raw. It is done only here, so that
 * URLs, and the stored keys that are made from them, keep their spelling.
 */
const withBrowserEscapes = (url: string): string =>
  url.replace(/^[^?]*/, (path) => path.replace(/[|^]/g, encodeURIComponent));
