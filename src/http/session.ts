import { defer, map, ReplaySubject, Subject, takeUntil, type Observable, type SchedulerLike } from 'rxjs';
import { checkOption, checkOptions, is, type Rules } from '../errors/options.js';
import { ScrapeError } from '../errors/scrape-error.js';
import { parseUrl } from '../markup/resolve-url.js';
import type { Context } from './context.js';
import { createCookieJar, type CookieJar } from './cookies/jar.js';
import { createKeyring } from './credentials/keyring.js';
import { publishable, type SessionEvent } from './events.js';
import type { Gate } from './gate.js';
import { isHarmless, pickHeaders } from './headers.js';
import type { Answer, Hop } from './hop.js';
import { originOf, type Lineage } from './lineage.js';
import type { SessionOptions } from './options.js';
import { inOneChunk, toResponse, type Page, type StreamedPage } from './page.js';
import { createPasswordKeeper } from './passwords.js';
import { withPolicies } from './policies/chain.js';
import { withCookies } from './policies/signing.js';
import { createRouter } from './routing.js';
import { toSettings, type Settings } from './settings.js';
import { isIdempotent, toRequest, type Target } from './target.js';
import type { PageRequest } from './transport.js';

/** What a caller can say about one request beyond its target. */
export interface RequestOptions {
  /** The `lineage` of the page that named this URL. Default: the caller named it, and it is trusted. */
  lineage?: Lineage;
  /** Refuses other media types as `wrong-content-type`, before their body is downloaded. Default: all are accepted. */
  accepts?: (mediaType: string) => boolean;
  /** Refuses a redirect to any other URL as `out-of-scope`. Default: all are followed. */
  inScope?: (url: string) => boolean;
  /** @internal How `crawl` adds its own limits to the session's. */
  gate?: Gate;
}

/** The connections, cookies and limits that a program's pipelines share. */
export interface Session {
  /** Fetches one page when subscribed. Unsubscribing aborts the request. */
  request(target: Target, options?: RequestOptions): Observable<Page>;
  /** Emits a page as soon as its headers arrive, and completes once its `chunks` have been read. */
  stream(target: Target, options?: RequestOptions): Observable<StreamedPage>;
  /** Everything that the session does, with secrets masked. It completes on `close`. */
  readonly events$: Observable<SessionEvent>;
  readonly cookies: CookieJar;
  /** The source of the session's time, for operators that keep time with it. */
  readonly scheduler: SchedulerLike;
  /** How many requests it runs at once: in all, or to the host of a URL. */
  concurrency(url?: string): number;
  /** Fails unfinished requests with `closed`, and closes every connection. A process can exit without it. */
  close(): Promise<void>;
}

const requestRules: Rules<RequestOptions> = {
  lineage: is.object,
  accepts: is.function,
  inScope: is.function,
  gate: is.function,
};

/** Throws `invalid-option` unless an operator was handed a session. */
export function checkSession(owner: string, session: Session): void {
  checkOption(owner, 'session', session, is.like('a session from createSession()', 'request', 'concurrency'));
}

/**
 * Makes a session. As it stands it is polite, patient and safe: it obeys robots.txt, paces each host, retries
 * transient failures and verifies TLS. {@link SessionOptions} gives every default.
 *
 * @example
 * const session = createSession({ perHost: { intervalMs: 500 }, userAgent: 'pricebot/1.0 (ops@shop.example)' });
 * session.request('https://shop.example/').subscribe((page) => console.log(page.text()));
 */
export function createSession(options: SessionOptions = {}): Session {
  const settings = toSettings(options);
  const { scheduler } = settings;
  const events = new Subject<SessionEvent>();
  const closed = new ReplaySubject<never>();
  const cookies = settings.cookies || createCookieJar();
  const jar = settings.cookies === false ? undefined : cookies;
  const keyring = createKeyring(settings.auth, cookies, !!jar);
  const context: Context = {
    ...settings,
    jar,
    keyring,
    sessionFor: (index) => ({ ...session, ...requests(index) }),
    sign: (hop) => keyring.sign(withCookies(hop, jar)),
    emit(happening) {
      if (events.observed) events.next(publishable(happening, scheduler.now()));
    },
  };
  const router = createRouter(settings, jar);
  const send = withPolicies(context, router.send);
  const partPassword = createPasswordKeeper();

  function fetch<T>(
    target: Target,
    given: RequestOptions,
    { streamed, forLogin }: Pick<Hop, 'streamed' | 'forLogin'>,
    finish: (page: Page, answer: Answer) => T,
  ): Observable<T> {
    checkOptions('request', given, requestRules);
    return defer(() => {
      const { request, password, keep } = partPassword(keyring.unsign(toRequest(target)));
      // A login that fails is retried as a whole.
      const idempotent = forLogin === undefined && isIdempotent(target, request.method);
      const hop = firstHop(request, settings, given, { streamed, forLogin, idempotent, password });
      return send(hop).pipe(
        map((answer) => {
          keep?.();
          return finish(toPage(request, hop, answer), answer);
        }),
      );
    }).pipe(takeUntil(closed));
  }

  const requests = (forLogin?: number): Pick<Session, 'request' | 'stream'> => ({
    request: (target, given = {}) => fetch(target, given, { streamed: false, forLogin }, (page) => page),
    stream: (target, given = {}) =>
      fetch(target, given, { streamed: true, forLogin }, ({ body, text, ...page }, { chunks }) => ({
        ...page,
        chunks: chunks ?? inOneChunk(body),
      })),
  });

  const session: Session = {
    ...requests(),
    events$: events.asObservable(),
    cookies,
    scheduler,
    concurrency(url) {
      const location = url === undefined ? undefined : parseUrl(url);
      return Math.min(settings.concurrency, location ? settings.limitsFor(location).concurrency : Infinity);
    },
    close() {
      closed.error(
        new ScrapeError('closed', 'the session is closed; call close() only after its pipelines have ended'),
      );
      events.complete();
      return router.close();
    },
  };
  return session;
}

function firstHop(
  request: PageRequest,
  settings: Settings,
  given: RequestOptions,
  role: Pick<Hop, 'streamed' | 'forLogin' | 'idempotent' | 'password'>,
): Hop {
  const location = new URL(request.url);
  const origin = originOf(location);
  const { lineage = { origin, via: 'caller' } } = given;
  const shared = origin === lineage.origin ? settings.headers : pickHeaders(settings.headers, isHarmless);
  const headers = { ...shared, ...request.headers };
  // Every key is here from the start, as V8 copies an object quickly only while its shape stays the same.
  return {
    url: request.url,
    method: request.method,
    body: request.body,
    headers,
    location,
    lineage,
    streamed: role.streamed,
    idempotent: role.idempotent,
    password: role.password,
    forLogin: role.forLogin,
    accepts: given.accepts,
    inScope: given.inScope,
    gate: given.gate,
    maxBodyBytes: settings.maxBodyBytes,
    publicOnly: false,
    attempt: 1,
    crawlDelayMs: undefined,
    isProbe: undefined,
    queuedAt: undefined,
    onSend: undefined,
    onWrite: undefined,
  };
}

function toPage(request: PageRequest, hop: Hop, answer: Answer): Page {
  const { url = hop.url, redirects = [], lineage = hop.lineage } = answer;
  const { status, headers, body, text } = toResponse(url, answer);
  return { url, status, headers, body, text, request, redirects, lineage };
}
