import { catchError, type MonoTypeOperatorFunction } from 'rxjs';
import { toScrapeError, type ScrapeResponse } from '../errors/scrape-error.js';
import { CredentialsRejected } from '../http/credentials/auth.js';

export function rejection(
  url: string,
  reason: string,
  response?: ScrapeResponse,
  cause?: unknown,
): CredentialsRejected {
  const message = `the login at ${url} failed: ${reason}. It is not retried immediately, to avoid locking the account`;
  return new CredentialsRejected('login-failed', message, { url, response, cause });
}

/** These say nothing about the credentials. */
const UNRELATED_TO_CREDENTIALS = ['closed', 'dns', 'tls', 'proxy', 'private-address', 'blocked'];

/** Once credentials have been sent, a failure that is not transient counts as their rejection. */
export const asRejection = <T>(url: string): MonoTypeOperatorFunction<T> =>
  catchError((thrown: unknown) => {
    const error = toScrapeError(thrown);
    if (
      error instanceof CredentialsRejected ||
      error.retryable ||
      UNRELATED_TO_CREDENTIALS.includes(error.code)
    )
      throw error;
    const { code, status = '', message, response } = error;
    const reason = code === 'http-status' ? `it answered ${status}; check the credentials` : message;
    throw rejection(url, reason, response, error);
  });
