import { catchError } from 'rxjs';
import { toScrapeError } from '../../../errors/scrape-error.js';
import { createSession, ScrapeError, type ErrorCode, type Session } from '../../../index.js';
import { parseUrl } from '../../../util/url.js';
import { usageError } from '../../exit.js';
import type { SessionFlags } from '../../flags/session.js';
import type { Notifier } from './message.js';
import { formatFor, WEBHOOK_FORMATS, type WebhookFormat } from './webhook-formats.js';

const PROBLEMS: Partial<Record<ErrorCode, string>> = {
  dns: 'has a host name that was not found',
  connection: 'could not be reached',
  timeout: 'did not answer in time',
  tls: 'has a certificate that was refused',
  'rate-limited': 'is rate limiting requests',
  'too-many-redirects': 'answered with a redirect; give the URL that it leads to',
};

/** A session of its own, so that the headers and cookies meant for the watched sites do not reach a webhook. */
export const webhookSession = ({ proxy, userAgent, timeout = 30_000 }: SessionFlags): Session =>
  createSession({
    proxy: proxy?.length === 1 ? proxy[0] : proxy,
    userAgent,
    timeout: { idleMs: timeout, totalMs: timeout },
    robots: 'ignore',
    cookies: false,
    // A redirect would turn the POST into a GET, whose success would pass for a delivery.
    maxRedirects: 0,
    // The monitor retries. A webhook that answers 429 or 503 is still slowed, down to one request a second.
    retry: { retries: 0, maxMs: 1000 },
    breaker: false,
  });

/** Posts each message. The URL is a secret, so no error quotes it, or an answer that might echo it. */
export function webhookNotifier(
  session: Session,
  given: string,
  name: string,
  format?: WebhookFormat,
): Notifier {
  const url = parseUrl(given.trim());
  if (!url || !/^https?:$/.test(url.protocol)) throw usageError('--webhook must be an http: or https: URL');

  return (message) => {
    const request = WEBHOOK_FORMATS[format ?? formatFor(url)](url, message);
    const headers = { ...('headers' in request && request.headers), 'idempotency-key': message.eventId };
    return session.request({ ...request, headers }).pipe(
      catchError((thrown: unknown) => {
        const { code, status, retryAfterMs } = toScrapeError(thrown);
        const problem =
          status && status >= 400 ? `answered ${status}` : (PROBLEMS[code] ?? `failed (${code})`);
        throw new ScrapeError(code, `${name} ${problem}`, { retryAfterMs });
      }),
    );
  };
}
