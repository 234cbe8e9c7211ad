import { createHash } from 'node:crypto';
import { isSecretName, redact } from '../../errors/redact.js';
import { ScrapeError } from '../../errors/scrape-error.js';
import { isHarmless } from '../../http/headers.js';
import { hostKey } from '../../http/host.js';
import { isIdempotent, toRequest, type Target } from '../../http/target.js';
import type { PageRequest } from '../../http/transport.js';
import { withoutFragment } from '../../util/url.js';
import type { CrawlSettings } from '../options.js';
import type { Visit } from './frontier.js';

/** Turns targets into the plain data that a frontier keeps, and back. */
export interface VisitCodec {
  /** `isListed` says that it comes from an array of seeds, which every run and worker has in hand. */
  ofSeed(target: Target, isListed: boolean): Visit;
  ofLink(target: Target, from: Pick<Visit, 'depth' | 'referrer' | 'lineage'>): Visit;
  targetOf(visit: Visit): Target;
  keyOf(url: string): string;
}

export function createVisitCodec({ key: identify = canonical, frontier }: CrawlSettings): VisitCodec {
  const withheld = new Map<string, Target>();

  function keyOf(url: URL, { method, body }: Pick<PageRequest, 'method' | 'body'>): string {
    const identity: unknown = identify(url);
    if (typeof identity !== 'string')
      throw new ScrapeError('invalid-option', `crawl: option "key" gave no string for ${url.href}`);
    const hash = createHash('sha256').update(`${method} ${identity}\n`);
    return (body ? hash.update(body) : hash).digest().toString('base64url', 0, 15);
  }

  function toVisit(target: Target, from: Pick<Visit, 'depth'>, isListed = false): Visit {
    const request = toRequest(target);
    const { method, headers, body } = request;
    const url = withoutFragment(request.url);
    const location = new URL(url);
    const visit = { key: keyOf(location, request), host: hostKey(location), url, ...from };

    if (frontier?.durable) {
      const secret = Object.keys(headers).find((name) => !isHarmless(name) && name !== 'referer');
      if (isListed && (secret || redact(url) !== url || hasSecretField(body))) {
        withheld.set(visit.key, target);
        return { ...visit, url: redact(url), withheld: true };
      }
      if (secret || location.password)
        throw cannotStore(url, secret ? `the header "${secret}"` : 'a password');
    }
    const idempotent = isIdempotent(target, method);
    if (method === 'GET' && idempotent && !body && Object.keys(headers).length === 0) return visit;
    const encoded = body && Buffer.from(body).toString('base64');
    return { ...visit, request: { method, headers, body: encoded, idempotent } };
  }

  return {
    ofSeed: (target, isListed) => toVisit(target, { depth: 0 }, isListed),
    ofLink: toVisit,
    keyOf: (url) => keyOf(new URL(withoutFragment(url)), { method: 'GET' }),
    targetOf(visit) {
      const { key, url, request } = visit;
      if (visit.withheld) return withheld.get(key) ?? seedIsGone(url);
      if (!request) return url;
      return {
        url,
        ...request,
        body: request.body === undefined ? undefined : Buffer.from(request.body, 'base64'),
      };
    },
  };
}

/** Evens out only what no server tells apart: the spelling of escapes, and the order of different parameters. */
function canonical({ href }: URL): string {
  const [place = '', query = ''] = href.replace(/%[\da-f]{2}/gi, plainEscape).split(/\?(.*)/s);
  const nameOf = (pair: string): string => pair.split('=', 1)[0] ?? '';
  const byName = (a: string, b: string): number =>
    Number(nameOf(a) > nameOf(b)) - Number(nameOf(a) < nameOf(b));
  return query ? `${place}?${query.split('&').sort(byName).join('&')}` : place;
}

function plainEscape(escape: string): string {
  const character = String.fromCharCode(parseInt(escape.slice(1), 16));
  return /[\w.~-]/.test(character) ? character : escape.toUpperCase();
}

/** Whether a form or JSON body has a field such as `password`. */
function hasSecretField(body: Uint8Array | undefined): boolean {
  const names =
    body &&
    Buffer.from(body)
      .toString()
      .match(/[\w.[\]-]{1,64}(?==|"\s*:)/g);
  return !!names?.some(isSecretName);
}

function cannotStore(url: string, what: string): ScrapeError {
  const message = `${url} was not queued: it has ${what}, and a stored frontier keeps nothing that may be a credential; give it to createSession, or list the target in an array of seeds`;
  return new ScrapeError('invalid-option', message, { url });
}

function seedIsGone(url: string): never {
  const message = `${url} was queued without its credentials, and is not among this crawl's seeds; give every run and worker the same array of seeds`;
  throw new ScrapeError('invalid-option', message, { url });
}
