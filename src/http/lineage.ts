import { isPublicAddress, namesPrivateHost } from './addresses.js';
import { isWeb } from './transport.js';

/**
 * How a page was reached, which decides whether its links get the session's headers and may lead to private addresses.
 * It is plain data, so it can be stored.
 */
export interface Lineage {
  /** The origin that you requested. Session headers that could hold a secret are sent only there. */
  readonly origin: string;
  /** The least trusted web site on the way, or `caller` if there was none. */
  readonly via: 'caller' | 'private' | 'public';
}

/** The lineage of whatever a reply from `url` leads to. An address that is unknown is judged by its name. */
export function lineageAfter(lineage: Lineage, url: URL, address: string | undefined): Lineage {
  if (lineage.via === 'public' || !isWeb(url.protocol)) return lineage;
  const isPublic = address === undefined ? !namesPrivateHost(url) : isPublicAddress(address);
  return { origin: lineage.origin, via: isPublic ? 'public' : 'private' };
}
