import { createHash } from 'node:crypto';
import CachePolicy from 'http-cache-semantics';
import { defer, identity, map, of, tap, type Observable } from 'rxjs';
import { withoutFragment } from '../../util/url.js';
import { isPublicAddress } from '../addresses.js';
import { isHarmless, pickHeaders } from '../headers.js';
import type { PolicyResponse, Hop, Policy, Send } from '../hop.js';
import { isUnwanted } from '../request-errors.js';
import { isWeb } from '../transport.js';
import type { PolicyContext } from './context.js';

interface Meta {
  policy: CachePolicy.CachePolicyObject;
  status: number;
  address?: string;
}

const isConditional = (name: string): boolean => name.startsWith('if-') || name === 'range';

/** A private HTTP cache per RFC 9111, kept apart for each set of cookies and credentials. */
export function cache({ cache: store, scheduler, sign, credentials, emit }: PolicyContext): Policy {
  if (!store) return identity;

  class TimedPolicy extends CachePolicy {
    now(): number {
      return scheduler.now();
    }
  }

  const save = (
    hop: Hop,
    policy: CachePolicy,
    { sent = hop, status, address, body, holdsKey }: PolicyResponse,
  ): void => {
    const meta: Meta = { policy: policy.toObject(), status, address };
    // The copy frees the larger buffer that the body may be a view of.
    if (policy.storable() && !holdsKey)
      store.set(keyOf(sent), { meta: JSON.stringify(meta), body: new Uint8Array(body) });
    else store.delete(keyOf(sent));
  };

  const missed = (hop: Hop, reply: PolicyResponse): PolicyResponse => {
    emit({ type: 'cache', url: hop.url, outcome: 'miss' });
    if (!reply.url || reply.url === hop.url)
      save(hop, new TimedPolicy(toCacheRequest(hop), toCacheResponse(reply), { shared: false }), reply);
    return reply;
  };

  const get = (hop: Hop, next: Send): Observable<PolicyResponse> => {
    const entry = credentials.awaitsLogin(hop) ? undefined : store.get(keyOf(sign(hop)));
    if (!entry) return next(hop).pipe(map((reply) => missed(hop, reply)));

    const { policy: saved, status, address } = JSON.parse(entry.meta) as Meta;
    // What this request would refuse from the network, it must not get from the cache.
    const isRefused =
      (hop.publicOnly && address !== undefined && !isPublicAddress(address)) ||
      entry.body.length > hop.maxBodyBytes ||
      isUnwanted(hop, { status, headers: saved.resh as PolicyResponse['headers'] });
    if (isRefused) return next(hop).pipe(map((reply) => missed(hop, reply)));

    const policy = TimedPolicy.fromObject(saved);
    const fromCache = (from: CachePolicy, outcome: 'hit' | 'revalidated'): PolicyResponse => {
      emit({ type: 'cache', url: hop.url, outcome });
      return {
        status,
        address,
        headers: from.responseHeaders() as PolicyResponse['headers'],
        body: Buffer.from(entry.body),
      };
    };
    if (policy.satisfiesWithoutRevalidation(toCacheRequest(hop))) return of(fromCache(policy, 'hit'));

    const validators = pickHeaders(
      policy.revalidationHeaders(toCacheRequest(hop)) as Hop['headers'],
      isConditional,
    );
    return next({ ...hop, headers: { ...hop.headers, ...validators } }).pipe(
      map((reply) => {
        if (reply.status !== 304) return missed(hop, reply);
        // Servers vary their validators, as when they compress; a 304 to ours can only mean this entry.
        const headers = {
          ...saved.resh,
          ...pickHeaders(
            toCacheResponse(reply).headers,
            (name) => !/^content-(?:length|encoding)$/.test(name),
          ),
        };
        const renewed = new TimedPolicy(
          toCacheRequest(hop),
          { status, headers: { ...headers, age: reply.headers.age } },
          { shared: false },
        );
        save(hop, renewed, { status, address, headers: {}, body: entry.body, sent: sign(hop) });
        return fromCache(renewed, 'revalidated');
      }),
    );
  };

  return (next) => (hop) => {
    if (hop.isLogin) return next(hop);
    if (!isWeb(hop.url) || hop.streamed || hop.method === 'HEAD' || hop.method === 'OPTIONS')
      return next(hop);
    if (hop.method !== 'GET') return next(hop).pipe(tap(({ sent = hop }) => store.delete(keyOf(sent))));
    return hop.body || Object.keys(hop.headers).some(isConditional) ? next(hop) : defer(() => get(hop, next));
  };
}

/** Whatever could identify a user is part of the key, whether or not the server remembered to send Vary. */
function keyOf({ url, headers }: Hop): string {
  const identifying = Object.entries(headers).filter(([name]) => !isHarmless(name) && !isConditional(name));
  return createHash('sha256')
    .update(JSON.stringify([withoutFragment(url), identifying.sort()]))
    .digest('base64url');
}

// The rules are stored with the entry, so they are shown no secret: the key has matched the rest already.
const toCacheRequest = ({ headers }: Hop): CachePolicy.HttpRequest => ({
  url: '/',
  method: 'GET',
  headers: pickHeaders(headers, isHarmless),
});
const toCacheResponse = ({ status, headers }: PolicyResponse) => ({
  status,
  headers: pickHeaders(headers, (name) => name !== 'set-cookie'),
});
