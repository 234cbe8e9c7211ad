import { identity } from 'rxjs';
import type { Policy } from '../hop.js';
import type { PolicyContext } from './context.js';

/** Adds the Referer header, unless the caller set one. It comes after `cache`, so it is no part of a cache key. */
export function addReferer({ sendReferer, credentials }: PolicyContext): Policy {
  if (!sendReferer) return identity;
  return (next) => (hop) => {
    if (hop.referrer === undefined) return next(hop);
    const referer = credentials.redactApiKeys?.(hop.referrer) ?? hop.referrer;
    return next({ ...hop, headers: { referer, ...hop.headers } });
  };
}
