import {
  catchError,
  concatWith,
  defer,
  EMPTY,
  endWith,
  from,
  ignoreElements,
  isObservable,
  of,
  takeWhile,
  type MonoTypeOperatorFunction,
  type Observable,
} from 'rxjs';
import { checkOption, checkOptions, is } from '../errors/options.js';
import { toScrapeError } from '../errors/scrape-error.js';
import { mergeLimited } from '../stream/merge-limited.js';
import { itemRules, mapItems, type ItemOptions } from '../stream/on-error.js';

/**
 * Where {@link writeTo} puts items. One sink serves any number of subscriptions, many at once, so it is never
 * opened or closed by them. Either function may return a promise or an Observable, which is waited for.
 *
 * @example
 * const webhook: Sink<object> = { write: (json) => session.request({ url: 'https://hooks.example/', json }) };
 */
export interface Sink<T> {
  /** Keeps one item, and finishes only when it is safe. */
  readonly write: (item: T) => unknown;
  /** Called whenever a source has completed and its writes have finished. More writes may follow. */
  readonly settle?: () => unknown;
}

/** Options of {@link writeTo}. */
export interface WriteOptions extends ItemOptions {
  /** Writes in progress at once, in one subscription. Default: no limit, so that a sink can group them. */
  concurrency?: number;
}

type Outcome<T> = { item: T } | { error: unknown };

/**
 * Writes each item to a sink, and passes it on, in order, only once it is safe there. When the source fails,
 * the items before the failure are still written and passed on.
 *
 * ```text
 * items   -a-b-|
 * output  ---a-b|    each write takes 2 frames
 * ```
 *
 * @example
 * products$.pipe(writeTo(store.collection('products', { schema, key: 'url' })), writeTo(csvFile('products.csv')));
 */
export function writeTo<Accepted, T extends Accepted = Accepted>(
  sink: Sink<Accepted>,
  options: WriteOptions = {},
): MonoTypeOperatorFunction<T> {
  checkOption('writeTo', 'sink', sink, is.like('a sink, such as csvFile(path) or a collection', 'write'));
  checkOptions('writeTo', options, { concurrency: is.positiveCount, ...itemRules });
  const { concurrency, onError } = options;

  return (source) =>
    defer(() => {
      let ending = finished(() => sink.settle?.());
      let stopped = false;

      // Failures travel as values, so that none overtakes an item whose write began before it.
      const write = (item: T): Observable<Outcome<T>> =>
        stopped
          ? EMPTY
          : finished(() => sink.write(item)).pipe(
              endWith({ item }),
              catchError((error: unknown) => {
                stopped = !onError;
                return of({ error });
              }),
            );

      return source.pipe(
        takeWhile(() => !stopped),
        catchError((error: unknown) => {
          ending = defer(() => {
            throw error;
          });
          return EMPTY;
        }),
        mergeLimited(write, { concurrency, ordered: true }),
        mapItems((outcome) => {
          if ('error' in outcome) throw outcome.error;
          return outcome.item;
        }, onError),
        concatWith(defer(() => ending)),
      );
    });
}

/** Completes when a call has finished, be it plain, a promise or an Observable. */
function finished(call: () => unknown): Observable<never> {
  return defer(() => {
    const result = call();
    if (isObservable(result)) return result;
    return typeof (result as PromiseLike<unknown> | undefined)?.then === 'function'
      ? from(result as PromiseLike<unknown>)
      : EMPTY;
  }).pipe(
    ignoreElements(),
    catchError((error: unknown) => {
      throw toScrapeError(error);
    }),
  );
}
