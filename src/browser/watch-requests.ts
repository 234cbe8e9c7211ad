import type { Request, Page as Tab } from 'playwright-core';
import { redact } from '../errors/redact.js';

/** Follows the requests for data that a round sets off. Later ones are left out, or a page that polls would never rest. */
export function watchRequests(tab: Tab, pageUrl: string) {
  const pending = new Set<Request>();
  let countsUntil = 0;
  const failures = new Map<string, string>();
  const pathOf = (request: Request): string => request.url().replace(/\?.*/s, '');

  tab.on('request', (request) => {
    if (Date.now() < countsUntil && /^(?:fetch|xhr|script)$/.test(request.resourceType()))
      pending.add(request);
  });
  tab.on('requestfinished', (request) => pending.delete(request));
  tab.on('requestfailed', (request) => {
    const isOwn = new URL(request.url()).origin === new URL(pageUrl).origin;
    if (pending.delete(request) && isOwn && request.failure()?.errorText !== 'net::ERR_ABORTED')
      failures.set(pathOf(request), `its request to ${redact(request.url())} failed`);
  });
  tab.on('response', (response) => {
    const request = response.request();
    const status = response.status();
    if (status < 400) failures.delete(pathOf(request));
    // The body of an error, which the page may never read, is not waited for.
    else if (pending.delete(request) && (status === 429 || status >= 500))
      failures.set(pathOf(request), `${redact(request.url())} answered ${status}`);
  });

  return {
    /** Counts the requests that start within this time. */
    countFor: (forMs: number): void => void (countsUntil = Date.now() + forMs),
    isBusy: (): boolean => pending.size > 0,
    /** The failure of a request, unless a later one to the same path went well. */
    failure: (): string | undefined => [...failures.values()].at(-1),
  };
}
