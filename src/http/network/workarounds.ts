import { catchError, defer, map, of, retry, share, tap, throwError, type Observable } from 'rxjs';
import { messageOf, ScrapeError } from '../../errors/scrape-error.js';
import { lineageAfter } from '../lineage.js';
import type { Reply, SessionFacts, TransportRequest } from '../transport.js';
import type { Route } from './dial.js';
import { Http1Required } from './http2.js';
import { codeOf } from './protocol.js';
import { CertificateError } from './tls/certificate-error.js';
import { fetchIssuer, issuerUrlOf } from './tls/fetch-issuer.js';
import type { Handshake } from './tls/secure.js';

/** Sends a request once, by the given route. */
export type SendByRoute = (request: TransportRequest, route: Route) => Observable<Reply>;

const MAX_ORIGINS = 2000;
const MAX_INTERMEDIATES = 3;
const MAX_RESENDS = 6;
const NONE: Handshake = {};

const isIdempotent = ({ idempotent, method }: TransportRequest): boolean =>
  idempotent ?? (method === 'GET' || method === 'HEAD');

/**
 * Learns what an origin needs of its connections from how the first one fails, and sends the request again. That
 * is safe for any method if the server has processed nothing, and otherwise only for an idempotent request.
 */
export function withWorkarounds(
  send: SendByRoute,
  privateAddresses: SessionFacts['privateAddresses'],
): SendByRoute {
  const known = new Map<string, Handshake>();
  const closesUnannounced = new Set<string>();
  const downloads = new Map<string, Observable<unknown>>();
  const handshakeFor = ({ origin }: URL): Handshake => known.get(origin) ?? NONE;

  function learn(url: URL, more: Handshake): void {
    if (known.size > MAX_ORIGINS) known.clear();
    known.set(url.origin, { ...handshakeFor(url), ...more });
  }

  function addIssuer(error: CertificateError, issuerUrl: string, request: TransportRequest, route: Route) {
    const { url, proxy } = route;
    // The server chose this address, so it is treated like one of its links.
    const { via } = lineageAfter(
      { origin: url.origin, via: 'caller' },
      url,
      proxy ? undefined : error.address,
    );
    const publicOnly = request.publicOnly || (privateAddresses === 'direct' && via === 'public');
    const get = (each: TransportRequest) => send(each, { url: new URL(each.url), proxy, publicOnly });
    return fetchIssuer(get, issuerUrl, error.last.raw ?? Buffer.alloc(0), { ...request, publicOnly }).pipe(
      map((pem) => {
        const { intermediates = [] } = handshakeFor(url);
        if (intermediates.includes(pem)) throw new Error('it does not lead to a trusted root');
        learn(url, { intermediates: [...intermediates, pem].slice(-MAX_INTERMEDIATES) });
      }),
      catchError((cause: unknown) => {
        const message = `cannot fetch ${request.url}: its certificate chain is incomplete, and the issuer at ${issuerUrl} did not complete it: ${messageOf(cause)}; add the issuer and its root to tls.ca (${error.message})`;
        const retryable = (cause as Partial<ScrapeError>).retryable ?? false;
        throw new ScrapeError('tls', message, { url: request.url, retryable, cause });
      }),
    );
  }

  /** Emits when the request should be sent again. */
  function recover(error: unknown, request: TransportRequest, route: Route): Observable<unknown> {
    const { url, publicOnly } = route;
    const { cause } = error as Error;
    const code = codeOf(cause);
    if (code === 'UNSENT') return of(0);
    if (code === 'STALE') {
      if (closesUnannounced.size > MAX_ORIGINS) closesUnannounced.clear();
      closesUnannounced.add(url.origin);
      if (isIdempotent(request)) return of(0);
    }
    if (code === 'ERR_SSL_UNSAFE_LEGACY_RENEGOTIATION_DISABLED') {
      learn(url, { legacyTls: true });
      return of(0);
    }
    if (cause instanceof Http1Required) {
      learn(url, { http1Only: true });
      if (!cause.mayBeProcessed || isIdempotent(request)) return of(0);
    }
    const issuerUrl = cause instanceof CertificateError && issuerUrlOf(cause);
    if (!issuerUrl) return throwError(() => error);
    if (route.handshake !== handshakeFor(url)) return of(0);

    const key = `${url.origin} ${String(publicOnly)}`;
    const download$ =
      downloads.get(key) ??
      addIssuer(cause, issuerUrl, request, route).pipe(
        tap({ finalize: () => downloads.delete(key) }),
        share(),
      );
    downloads.set(key, download$);
    return download$;
  }

  return (request, plain) => {
    let route = plain;
    // What cannot be sent again does not risk a used connection, and what can risks only one.
    let isFresh = !isIdempotent(request) && closesUnannounced.has(plain.url.origin);
    return defer(() =>
      send(request, (route = { ...plain, isFresh, handshake: handshakeFor(plain.url) })),
    ).pipe(
      tap({ error: ({ cause }: Error) => (isFresh ||= codeOf(cause) === 'STALE') }),
      retry({ count: MAX_RESENDS, delay: (error: unknown) => recover(error, request, route) }),
    );
  };
}
