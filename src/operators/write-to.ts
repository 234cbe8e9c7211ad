import {
  EMPTY,
  from,
  isObservable,
  Observable,
  takeWhile,
  throwError,
  type MonoTypeOperatorFunction,
  type Subscription,
} from 'rxjs';
import { toScrapeError, type ScrapeError } from '../errors/scrape-error.js';
import { checkOption, checkOptions } from '../options/check.js';
import { is } from '../options/rules.js';
import { createFifo } from '../util/fifo.js';
import { trampoline } from '../util/trampoline.js';
import { currentRun, inRun } from './each-run.js';
import { itemRules, type ItemOptions } from './on-error.js';

/**
 * Where {@link writeTo} puts items. One sink serves any number of subscriptions, many at once, so it is never
 * opened or closed by them. Either function may return a promise or an Observable, which is waited for.
 *
 * @example
 * const webhook: Sink<object> = { write: (json) => session.request({ url: 'https://hooks.example/', json }) };
 */
export interface Sink<T> {
  /** Writes one item, and finishes only once it is stored. */
  readonly write: (item: T) => unknown;
  /** Called whenever a source has completed and its writes have finished. More writes may follow. */
  readonly settle?: () => unknown;
}

/** Options of {@link writeTo}. */
export interface WriteOptions extends ItemOptions {
  /** Writes in progress at once, in one subscription. Default: no limit, so that a sink can group them. */
  concurrency?: number;
}

interface Write<T> {
  readonly item: T;
  outcome?: 'safe' | ScrapeError;
  subscription?: Subscription;
}

/**
 * Writes each item to a sink, and emits it, in order, once it has been stored. When the source fails, the items before
 * the failure are still written and passed on.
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
  const { concurrency = Infinity, onError } = options;

  // A loop over two queues: built from operators, this took longer than SQLite takes to store the item.
  return (source) =>
    new Observable((subscriber) => {
      const waiting = createFifo<Write<T>>();
      const begun = createFifo<Write<T>>();
      const run = currentRun();
      let running = 0;
      let hasFailed = false;
      /** How the stream ends, once the source has and the queues are empty. */
      let end: (() => void) | undefined;

      function begin(write: Write<T>): void {
        const finish = (outcome: Write<T>['outcome']): void => {
          write.outcome = outcome;
          hasFailed ||= outcome !== 'safe' && !onError;
          running--;
          advance();
        };
        running++;
        begun.push(write);
        write.subscription = outcomeOf(() => inRun(run, () => sink.write(write.item))).subscribe({
          complete: () => finish('safe'),
          error: (thrown: unknown) => finish(toScrapeError(thrown)),
        });
      }

      /** Does the next thing that can be done, and says whether there was one. */
      function step(): boolean {
        const first = begun.peek();
        if (first?.outcome) {
          begun.shift();
          if (first.outcome === 'safe') subscriber.next(first.item);
          else if (onError) onError(first.outcome);
          else subscriber.error(first.outcome);
          return true;
        }
        const next = running < concurrency && !hasFailed ? waiting.shift() : undefined;
        if (next) begin(next);
        else if (!first) end?.();
        return !!next;
      }

      const advance = trampoline(() => {
        try {
          return !subscriber.closed && step();
        } catch (thrown) {
          subscriber.error(thrown);
          return false;
        }
      });

      function settle(): void {
        end = undefined;
        subscriber.add(
          outcomeOf(() => inRun(run, () => sink.settle?.())).subscribe({
            complete: () => subscriber.complete(),
            error: (thrown: unknown) => subscriber.error(toScrapeError(thrown)),
          }),
        );
      }

      const endWith = (action: () => void): void => {
        end = action;
        advance();
      };
      // Taking each item in takeWhile stops a synchronous source once nothing more can be passed on.
      const accept = (item: T): boolean => {
        waiting.push({ item });
        advance();
        return !subscriber.closed && !hasFailed;
      };

      subscriber.add(() => {
        for (let write; (write = begun.shift());) write.subscription?.unsubscribe();
      });
      return source.pipe(takeWhile(accept)).subscribe({
        complete: () => endWith(settle),
        error: (thrown: unknown) => endWith(() => subscriber.error(thrown)),
      });
    });
}

/** How a call ends, be it plain, a promise or an Observable. */
function outcomeOf(call: () => unknown): Observable<unknown> {
  try {
    const result = call();
    if (isObservable(result)) return result;
    const isPromise = typeof (result as PromiseLike<unknown> | undefined)?.then === 'function';
    return isPromise ? from(result as PromiseLike<unknown>) : EMPTY;
  } catch (thrown) {
    return throwError(() => thrown);
  }
}
