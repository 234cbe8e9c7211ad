import { messageOf, ScrapeError } from '../../../errors/scrape-error.js';

/**
 * - `down`: the proxy cannot be reached, or rejects the login
 * - `forbidden`: it does not allow this host
 * - `unreachable`: it could not reach this host in time, which may be the fault of either
 */
export type FailureKind = 'down' | 'forbidden' | 'unreachable';

/** Carries a failure from the socket up to the rotation, which unwraps it. */
export class ProxyFailure extends Error {
  constructor(
    readonly error: ScrapeError,
    readonly kind: FailureKind,
    readonly mayBeProcessed = false,
  ) {
    super(error.message);
  }
}

/** A refused login is not worth another try. */
export function proxyFailure(proxy: URL, url: URL, problem: unknown, mayBeProcessed = false): ProxyFailure {
  const detail = messageOf(problem);
  const isLogin = /answered 40[17]|authentication/i.test(detail);
  const advice = isLogin ? 'check its user name and password' : 'check that it is up and allows this host';
  const message = `cannot fetch ${url.href}: the proxy ${proxy.host} failed (${detail}); ${advice}`;
  // The cause is left out: the SOCKS client's errors carry the password.
  const error = new ScrapeError('proxy', message, { url: url.href, retryable: !isLogin });
  return new ProxyFailure(error, isLogin ? 'down' : kindOf(detail), mayBeProcessed);
}

function kindOf(detail: string): FailureKind {
  if (/answered 5|rejected connection(?!.*NotAllowed)/.test(detail)) return 'unreachable';
  return /answered|rejected connection/.test(detail) ? 'forbidden' : 'down';
}
