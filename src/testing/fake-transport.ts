import { isNativeError, isUint8Array } from 'node:util/types';
import {
  asyncScheduler,
  catchError,
  defer,
  isObservable,
  map,
  of,
  take,
  tap,
  throwError,
  type Observable,
  type SchedulerLike,
} from 'rxjs';
import { schedulerRule } from '../concurrency/time.js';
import { messageOf, ScrapeError } from '../errors/scrape-error.js';
import { isPublicAddress, privateAddressError } from '../http/addresses.js';
import { lowerCased } from '../http/headers.js';
import type { PageRequest, Reply, Transport } from '../http/transport.js';
import { checkOption, checkOptions, invalidOption } from '../options/check.js';
import { is } from '../options/rules.js';
import { withoutFragment, parseUrl } from '../util/url.js';

/** A response as an object. The status defaults to 200, and the Content-Type follows from `body` or `json`. */
export interface FakeResponse {
  status?: number;
  headers?: Readonly<Record<string, string>>;
  body?: string | Uint8Array;
  json?: unknown;
  /** The IP address to pretend that it came from, which `privateAddresses` judges. */
  address?: string;
}

/** An HTML page, a status, a response, or an error. Any error other than a `ScrapeError` simulates a lost connection. */
export type FakeAnswer = string | number | FakeResponse | Error;

/** A response, an Observable of one, a function of the request, or a list to use in order, whose last entry repeats. */
export type FakeRoute =
  FakeAnswer | Observable<FakeAnswer> | ((request: PageRequest) => FakeRoute) | readonly FakeRoute[];

/** A transport that records each request and its time. */
export interface FakeTransport extends Transport {
  readonly requests: (PageRequest & { at: number })[];
}

/**
 * A transport that answers from routes, without sockets or promises, so a whole scrape runs in virtual time. A route's
 * key is a URL or a path, optionally after a method; `*` matches all other requests. A key without a query also matches
 * requests with one. Anything else answers 404, as does robots.txt unless it has its own route.
 *
 * @example
 * const transport = fakeTransport({ '/kettle': [503, cold('--a|', { a: '<p class=price>$30</p>' })], 'POST /cart': 204 });
 * const session = createSession({ transport });
 */
export function fakeTransport(
  routes: Readonly<Record<string, FakeRoute>>,
  options: { scheduler?: SchedulerLike } = {},
): FakeTransport {
  checkOption('fakeTransport', 'routes', routes, is.object);
  checkOptions('fakeTransport', options, { scheduler: schedulerRule });
  const { scheduler = asyncScheduler } = options;
  const table = new Map(Object.entries(routes).map(([key, route]) => [normalKey(key), route]));
  const callCounts = new Map<string, number>();
  const requests: FakeTransport['requests'] = [];

  function answer(route: FakeRoute, key: string, request: PageRequest): Observable<FakeAnswer> {
    if (typeof route === 'function') return answer(route(request), key, request);
    if (isObservable(route)) return route.pipe(take(1));
    if (!Array.isArray(route)) return of(route as FakeAnswer);
    const callCount = callCounts.get(key) ?? 0;
    callCounts.set(key, callCount + 1);
    return answer(
      (route[Math.min(callCount, route.length - 1)] as FakeRoute | undefined) ?? 404,
      `${key} ${callCount}`,
      request,
    );
  }

  const transport: Transport = ({ url, method, headers, body, publicOnly }) =>
    defer(() => {
      const request = { url, method, headers, ...(body && { body }) };
      requests.push({ ...request, at: scheduler.now() });
      const key = keysFor(request).find((each) => table.has(each)) ?? '';
      return answer(table.get(key) ?? 404, key, request);
    }).pipe(
      map(toReply),
      tap(({ address }) => {
        if (publicOnly && address !== undefined && !isPublicAddress(address))
          throw privateAddressError(url, new URL(url).hostname);
      }),
      catchError((error: unknown) => throwError(() => asFailure(error, url))),
    );

  return Object.assign(transport, { requests });
}

function normalKey(key: string): string {
  const [, method = '', address = ''] = /^([A-Z]+ )?(.*)$/s.exec(key) ?? [];
  const url = parseUrl(address, address.startsWith('/') ? 'https://fake.invalid' : undefined);
  if (!url && address !== '*')
    throw invalidOption('fakeTransport', key, 'must be a URL, a path that starts with "/", or "*"');
  return (
    method +
    (!url ? address : address.startsWith('/') ? url.pathname + url.search : withoutFragment(url.href))
  );
}

/** The keys that could match a request, most specific first. */
function keysFor({ url, method }: PageRequest): string[] {
  const { pathname, search } = new URL(url);
  const addresses = [withoutFragment(url), pathname + search, url.replace(/[?#].*/s, ''), pathname];
  if (pathname !== '/robots.txt') addresses.push('*');
  return addresses.flatMap((address) => [`${method} ${address}`, address]);
}

function toReply(answer: FakeAnswer): Reply {
  if (isNativeError(answer)) throw answer;
  const given =
    typeof answer === 'string' ? { body: answer } : typeof answer === 'number' ? { status: answer } : answer;
  const { status = 200, json, body = json === undefined ? '' : JSON.stringify(json), address } = given;
  const type = json === undefined ? 'text/html; charset=utf-8' : 'application/json';
  const headers = { ...(!isUint8Array(body) && { 'content-type': type }), ...lowerCased(given.headers) };
  return { status, headers, body: Buffer.from(body), address };
}

function asFailure(cause: unknown, url: string): ScrapeError {
  if (cause instanceof ScrapeError) return cause;
  return new ScrapeError('connection', `cannot fetch ${url}: the connection failed (${messageOf(cause)})`, {
    url,
    cause,
    retryable: true,
  });
}
