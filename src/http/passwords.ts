import { unescape } from 'node:querystring';
import { originOf } from './host.js';
import { isWeb, type PageRequest } from './transport.js';

/** A request without its password, and the password apart. */
interface SplitRequest {
  readonly request: PageRequest;
  readonly password?: string;
  /** Call it once the password has worked. */
  readonly keep?: () => void;
}

/**
 * Takes the password out of a URL of another scheme, so that no page, event or error can show it. One that has
 * worked is used again for the same user and server, since URLs that are made from `page.url` have none.
 */
export function createPasswordCache(): (request: PageRequest) => SplitRequest {
  const known = new Map<string, string>();
  return (request) => {
    if (isWeb(request.url)) return { request };
    const url = new URL(request.url);
    const account = `${url.username}@${originOf(url)}`;
    if (!url.password) return { request, password: known.get(account) };
    const password = unescape(url.password);
    url.password = '';
    return { request: { ...request, url: url.href }, password, keep: () => known.set(account, password) };
  };
}
