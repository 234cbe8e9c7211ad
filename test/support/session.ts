import { lastValueFrom, toArray, type Observable } from 'rxjs';
import { createSession, type ScrapeError, type SessionEvent, type SessionOptions } from 'rxscrape';
import { afterTest } from './server.js';

/** A session that does not retry unless asked, and is closed after the test. */
export function open(options: SessionOptions = {}) {
  const session = createSession({ retry: false, ...options });
  const events: SessionEvent[] = [];
  session.events$.subscribe((event) => events.push(event));
  afterTest(() => session.close());
  const get = (target, given?) => lastValueFrom(session.request(target, given));
  const fail = (target, given?) => failure(session.request(target, given));
  return { session, events, get, fail };
}

export const all = <T>(source: Observable<T>) => lastValueFrom(source.pipe(toArray()));

/** The error that a stream ends in. */
export const failure = (source: Observable<unknown>) =>
  all(source).then(
    () => Promise.reject(new Error('expected a failure')),
    (error: unknown) => error as ScrapeError,
  );

/** Matches a ScrapeError by its code and some of its words. */
export const errorLike = (code, words = '') =>
  expect.objectContaining({ code, message: expect.stringContaining(words) });
