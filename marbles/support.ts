import { catchError, map, of, tap, throwError, type Observable } from 'rxjs';
import { TestScheduler, type RunHelpers } from 'rxjs/testing';
import { createSession, type SessionEvent, type SessionOptions } from 'rxscrape';
import { fakeTransport } from 'rxscrape/testing';

/** Runs a spec in virtual time, where one frame is one millisecond. A function that it returns runs once time is up. */
export function marbles(spec: (helpers: RunHelpers & { now: () => number }) => unknown) {
  return () => {
    const scheduler = new TestScheduler((actual, expected) => expect(actual).toEqual(expected));
    const afterwards = scheduler.run((helpers) => spec({ ...helpers, now: () => scheduler.now() }));
    if (typeof afterwards === 'function') (afterwards as () => void)();
  };
}

/** A session over fake routes, whose backoff always takes its nominal delay. */
export function fakeSession(routes, options: SessionOptions = {}) {
  const transport = fakeTransport(routes);
  const retry = options.retry === false ? false : { random: () => 1, ...options.retry };
  const session = createSession({ transport, ...options, retry });
  const events: SessionEvent[] = [];
  session.events$.subscribe((event) => events.push(event));
  /** The requests that went out, as `path@frame`, without robots.txt. */
  const sent = () =>
    transport.requests
      .filter(({ url }) => !url.endsWith('/robots.txt'))
      .map(({ url, at }) => `${url.replace('https://a.example', '')}@${at}`);
  return { session, transport, events, sent };
}

/** `https://a.example/1` and so on, up to `count`. */
export const urls = (count, origin = 'https://a.example') =>
  Array.from({ length: count }, (_, index) => `${origin}/${index + 1}`);

/** Shows a failure as its code, so that a diagram can name it. */
export const codes = <T>(source: Observable<T>) =>
  source.pipe(catchError((error) => throwError(() => error.code ?? error)));

/** Shows pages as their text, and a failure as its code. */
export const bodies = (pages$: Observable<{ text: () => string }>) =>
  codes(pages$.pipe(map((page) => page.text())));

/** Logs `value@frame`, `!code@frame` and `|@frame`, for timings too long to draw. */
export function timeline(source: Observable<unknown>, now: () => number) {
  const log: string[] = [];
  source
    .pipe(
      tap({ next: (value) => log.push(`${String(value)}@${now()}`), complete: () => log.push(`|@${now()}`) }),
      catchError((error) => of(log.push(`!${error.code ?? error}@${now()}`))),
    )
    .subscribe();
  return log;
}

/** A response that was never fetched, for operators that only read one. */
export const pageOf = (body, type = 'text/html', url = 'https://a.example/') => ({
  url,
  status: 200,
  headers: { 'content-type': type },
  body: Buffer.from(body),
  text: () => body,
});
