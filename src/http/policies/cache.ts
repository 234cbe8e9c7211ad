import { createHash } from 'node:crypto';
import CachePolicy from 'http-cache-semantics';
import { defer, identity, map, of, tap, type Observable } from 'rxjs';
import { isPublicAddress } from '../addresses.js';
import type { Context } from '../context.js';
import { isUnwanted } from '../failures.js';
import { isHarmless, pickHeaders } from '../headers.js';
import type { Answer, Hop, Policy, Send } from '../hop.js';
import { withoutFragment } from '../target.js';
import { isWeb } from '../transport.js';

interface Meta {
  policy: CachePolicy.CachePolicyObject;
  status: number;
  address?: string;
}

const isConditional = (name: string): boolean => name.startsWith('if-') || name === 'range';

/** A private HTTP cache per RFC 9111, kept apart for each set of cookies and credentials. */
export function cache({ cache: store, scheduler, sign, keyring, emit }: Context): Policy {
  if (!store) return identity;

  class TimedPolicy extends CachePolicy {
    now(): number {
      return scheduler.now();
    }
  }

  const save = (
    hop: Hop,
    policy: CachePolicy,
    { sent = hop, status, address, body, holdsKey }: Answer,
  ): void => {
    const meta: Meta = { policy: policy.toObject(), status, address };
    // The copy frees the larger buffer that the body may be a view of.
    if (policy.storable() && !holdsKey)
      store.set(keyOf(sent), { meta: JSON.stringify(meta), body: new Uint8Array(body) });
    else store.delete(keyOf(sent));
  };

  const missed = (hop: Hop, answer: Answer): Answer => {
    emit({ type: 'cache', url: hop.url, outcome: 'miss' });
    if (!answer.url || answer.url === hop.url)
      save(hop, new TimedPolicy(asked(hop), answered(answer), { shared: false }), answer);
    return answer;
  };

  const get = (hop: Hop, next: Send): Observable<Answer> => {
    const entry = keyring.awaitsLogin(hop) ? undefined : store.get(keyOf(sign(hop)));
    if (!entry) return next(hop).pipe(map((answer) => missed(hop, answer)));

    const { policy: saved, status, address } = JSON.parse(entry.meta) as Meta;
    // What this request would refuse from the network, it must not get from the cache.
    const isRefused =
      (hop.publicOnly && address !== undefined && !isPublicAddress(address)) ||
      entry.body.length > hop.maxBodyBytes ||
      isUnwanted(hop, { status, headers: saved.resh as Answer['headers'] });
    if (isRefused) return next(hop).pipe(map((answer) => missed(hop, answer)));

    const policy = TimedPolicy.fromObject(saved);
    const recall = (from: CachePolicy, outcome: 'hit' | 'revalidated'): Answer => {
      emit({ type: 'cache', url: hop.url, outcome });
      return {
        status,
        address,
        headers: from.responseHeaders() as Answer['headers'],
        body: Buffer.from(entry.body),
      };
    };
    if (policy.satisfiesWithoutRevalidation(asked(hop))) return of(recall(policy, 'hit'));

    const validators = pickHeaders(policy.revalidationHeaders(asked(hop)) as Hop['headers'], isConditional);
    return next({ ...hop, headers: { ...hop.headers, ...validators } }).pipe(
      map((answer) => {
        if (answer.status !== 304) return missed(hop, answer);
        // Servers vary their validators, as when they compress; a 304 to ours can only mean this entry.
        const headers = {
          ...saved.resh,
          ...pickHeaders(answered(answer).headers, (name) => !/^content-(?:length|encoding)$/.test(name)),
        };
        const renewed = new TimedPolicy(
          asked(hop),
          { status, headers: { ...headers, age: answer.headers.age } },
          { shared: false },
        );
        save(hop, renewed, { status, address, headers: {}, body: entry.body, sent: sign(hop) });
        return recall(renewed, 'revalidated');
      }),
    );
  };

  return (next) => (hop) => {
    if (hop.forLogin !== undefined) return next(hop);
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
const asked = ({ headers }: Hop): CachePolicy.HttpRequest => ({
  url: '/',
  method: 'GET',
  headers: pickHeaders(headers, isHarmless),
});
const answered = ({ status, headers }: Answer) => ({
  status,
  headers: pickHeaders(headers, (name) => name !== 'set-cookie'),
});
