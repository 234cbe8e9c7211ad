import { asyncScheduler, catchError, defer, map, mergeMap, Observable, of, race, take, timeout } from 'rxjs';
import { sleep } from '../concurrency/time.js';
import { ScrapeError } from '../errors/scrape-error.js';
import { pickHeaders } from '../http/headers.js';
import type { Reply, SessionFacts, TransportRequest } from '../http/transport.js';
import { lendCookies } from './cookies.js';
import { firstLine, type Launcher } from './launcher.js';
import { notReady, render, type Job, type Rendering } from './render.js';

/** A page whose script never yields cannot say what it shows. */
const SNAPSHOT_MS = 2000;

/** Renders one page in a browser context of its own, which closes when the subscription ends. */
export function visit(
  launcher: Launcher,
  session: SessionFacts,
  request: TransportRequest,
  job: Job,
  waitMs: number,
): Observable<Reply> {
  const { url, headers } = request;

  const tab$ = new Observable<Rendering & { returnCookies?: () => Promise<string[]> }>((subscriber) => {
    const { browser, release } = launcher.lease();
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
        const returnCookies = session.cookies && (await lendCookies(session.cookies, context, url));
        const rendering = await render(context, job);
        rendering.ready.catch(() => undefined);
        subscriber.next({ ...rendering, returnCookies });
      })
      .catch((error: unknown) => subscriber.error(error));
    return () => void opening.then((context) => context.close()).then(release, release);
  });

  return tab$.pipe(
    mergeMap(({ ready, snapshot, returnCookies }) => {
      const shown$ = defer(snapshot).pipe(
        timeout(SNAPSHOT_MS),
        catchError(() => of(undefined)),
      );
      const giveUp = (shown: Reply | undefined): never => {
        throw notReady(job, waitMs, shown);
      };
      const withCookies = async (reply: Reply): Promise<Reply> => {
        const lines = (await returnCookies?.()) ?? [];
        return lines.length > 0
          ? { ...reply, headers: { ...reply.headers, 'set-cookie': lines.join('\n') } }
          : reply;
      };
      return race(ready, sleep(waitMs, asyncScheduler)).pipe(
        mergeMap((reply) => (reply === 0 ? shown$.pipe(map(giveUp)) : withCookies(reply))),
      );
    }),
    take(1),
    catchError((thrown: unknown) => {
      if (thrown instanceof ScrapeError) throw thrown;
      const said = firstLine(thrown);
      if (/parsing css selector|not a valid selector/i.test(said))
        throw new ScrapeError('invalid-selector', `the browser cannot use waitFor: ${said}`, { url });
      throw new ScrapeError('unexpected', `the browser failed on ${url}: ${said}`, { url, retryable: true });
    }),
  );
}
