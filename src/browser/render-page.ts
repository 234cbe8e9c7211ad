import { asyncScheduler, catchError, defer, map, mergeMap, Observable, of, race, take, timeout } from 'rxjs';
import { sleep } from '../concurrency/time.js';
import { ScrapeError } from '../errors/scrape-error.js';
import { pickHeaders } from '../http/headers.js';
import type { Reply, SessionFacts, TransportRequest } from '../http/transport.js';
import { shareCookies } from './cookies.js';
import { firstLine, type Launcher } from './launcher.js';
import { notReadyError, openTab, type RenderJob, type OpenTab } from './tab.js';

/** A page whose script never yields cannot say what it shows. */
const SNAPSHOT_MS = 2000;

/** Renders one page in a browser context of its own, which closes when the subscription ends. */
export function renderPage(
  launcher: Launcher,
  session: SessionFacts,
  request: TransportRequest,
  job: RenderJob,
  waitMs: number,
): Observable<Reply> {
  const { url, headers } = request;

  const tab$ = new Observable<OpenTab & { readCookieChanges?: () => Promise<string[]> }>((subscriber) => {
    const { browser, release } = launcher.acquire();
    const opening = browser.then((each) =>
      each.newContext({
        userAgent: headers['user-agent'],
        extraHTTPHeaders: pickHeaders(headers, (name) => name === 'accept-language'),
        ignoreHTTPSErrors: session.tls?.verify === false,
        acceptDownloads: false,
        // Its requests would not be routed.
        serviceWorkers: 'block',
      }),
    );
    opening
      .then(async (context) => {
        context.setDefaultTimeout(0);
        const readCookieChanges = session.cookies && (await shareCookies(session.cookies, context, url));
        const opened = await openTab(context, job);
        opened.ready.catch(() => undefined);
        subscriber.next({ ...opened, readCookieChanges });
      })
      .catch((error: unknown) => subscriber.error(error));
    return () => void opening.then((context) => context.close()).then(release, release);
  });

  return tab$.pipe(
    mergeMap(({ ready, snapshot, readCookieChanges }) => {
      const snapshot$ = defer(snapshot).pipe(
        timeout(SNAPSHOT_MS),
        catchError(() => of(undefined)),
      );
      const timeOut = (lastSnapshot: Reply | undefined): never => {
        throw notReadyError(job, waitMs, lastSnapshot);
      };
      const withCookies = async (reply: Reply): Promise<Reply> => {
        const lines = (await readCookieChanges?.()) ?? [];
        return lines.length > 0
          ? { ...reply, headers: { ...reply.headers, 'set-cookie': lines.join('\n') } }
          : reply;
      };
      return race(ready, sleep(waitMs, asyncScheduler)).pipe(
        mergeMap((reply) => (reply === 0 ? snapshot$.pipe(map(timeOut)) : withCookies(reply))),
      );
    }),
    take(1),
    catchError((thrown: unknown) => {
      if (thrown instanceof ScrapeError) throw thrown;
      const message = firstLine(thrown);
      if (/parsing css selector|not a valid selector/i.test(message))
        throw new ScrapeError('invalid-selector', `the browser cannot use waitFor: ${message}`, { url });
      throw new ScrapeError('unexpected', `the browser failed on ${url}: ${message}`, {
        url,
        retryable: true,
      });
    }),
  );
}
