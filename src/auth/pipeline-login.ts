import { defer, filter, map, of, takeLast, takeUntil, throwIfEmpty, type OperatorFunction } from 'rxjs';
import { sleep } from '../concurrency/time.js';
import { ScrapeError } from '../errors/scrape-error.js';
import type { Auth } from '../http/credentials/auth.js';
import type { Page } from '../http/page.js';
import type { Session } from '../http/session.js';
import { checkOptions } from '../options/check.js';
import { is } from '../options/rules.js';
import { pageLogin, pageLoginRules, type PageLoginOptions } from './page-login.js';

/** Options of {@link pipelineLogin}. */
export interface PipelineLoginOptions extends PageLoginOptions {
  /** The steps from the page at `url` to a page that matches `loggedIn`. They must use the session passed to them. */
  steps: (session: Session) => OperatorFunction<Page, Page>;
  /** The time limit for the steps. Default: 300,000. */
  timeoutMs?: number;
}

/**
 * A login of several steps, written as an ordinary pipeline. Like `formLogin`, it logs in again when the login expires.
 *
 * @example
 * pipelineLogin({
 *   url: 'https://bank.example/login',
 *   steps: (session) =>
 *     pipe(
 *       submitForm(session, { fields: { email, password } }),
 *       submitForm(session, { fields: () => ({ code: totp(secret) }) }),
 *     ),
 *   loggedIn: '.logout',
 * });
 */
export function pipelineLogin(options: PipelineLoginOptions): Auth {
  checkOptions('pipelineLogin', options, {
    ...pageLoginRules,
    steps: is.required(is.function),
    timeoutMs: is.positiveDuration,
  });
  const { steps, timeoutMs = 300_000 } = options;

  const expire = (): never => {
    const message = `its steps took more than ${timeoutMs} ms; make sure they use the session passed to them, because the outer session waits for the login`;
    throw new ScrapeError('timeout', message, { timeout: 'total' });
  };

  return pageLogin(options, (first, session) =>
    defer(() => of(first).pipe(steps(session))).pipe(
      takeUntil(sleep(timeoutMs, session.scheduler).pipe(map(expire))),
      takeLast(1),
      filter((page) => !!(page as Partial<Page> | undefined)?.headers),
      throwIfEmpty(
        () => new ScrapeError('login-failed', 'its steps must end by emitting a page, as submitForm does'),
      ),
    ),
  );
}
