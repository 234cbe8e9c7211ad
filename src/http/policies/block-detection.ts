import { tap } from 'rxjs';
import { ScrapeError, type ScrapeResponse } from '../../errors/scrape-error.js';
import { challengeIn } from '../../read/challenge.js';
import type { Policy } from '../hop.js';
import { toResponse } from '../page.js';
import { retryAfterOf } from '../retry-after.js';
import { isRedirect, isWeb } from '../transport.js';
import type { PolicyContext } from './context.js';

/** Fails a CAPTCHA or block page as `blocked`, whatever its status, so that it is not scraped as content. */
export function blockDetection({ detectChallenges, blockedWhen, scheduler }: PolicyContext): Policy {
  function reasonIn(response: ScrapeResponse): string | undefined {
    const own = blockedWhen?.(response);
    if (own) return own === true ? 'a page that blockedWhen rejects' : own;
    return detectChallenges ? challengeIn(response) : undefined;
  }

  return (next) => (hop) =>
    next(hop).pipe(
      tap((reply) => {
        const { url = hop.url, status, headers, chunks } = reply;
        if (hop.caller.forRobots || !isWeb(url) || chunks || isRedirect(reply) || status === 304) return;
        const response = toResponse(url, reply);
        const reason = reasonIn(response);
        if (reason === undefined) return;
        const message = `${url} is blocked by ${reason}; slow down, or ask the site for access or an API`;
        throw new ScrapeError('blocked', message, {
          url,
          response,
          retryAfterMs: retryAfterOf(headers, scheduler.now()),
        });
      }),
    );
}
