import {
  catchError,
  EMPTY,
  filter,
  identity,
  map,
  pipe,
  type MonoTypeOperatorFunction,
  type OperatorFunction,
} from 'rxjs';
import { toScrapeError, type OnError } from '../errors/scrape-error.js';
import type { Rules } from '../options/check.js';
import { is } from '../options/rules.js';

/** Options shared by all operators that work item by item. */
export interface ItemOptions {
  /** Reports a failed item, which is then skipped. Default: the failure errors the stream. */
  onError?: OnError;
}

export const itemRules: Rules<ItemOptions> = { onError: is.function };

/** Ends one item's work quietly after reporting its failure. Without `onError`, the failure passes. */
export function skipOnError<T>(onError: OnError | undefined): MonoTypeOperatorFunction<T> {
  if (!onError) return identity;
  return catchError((error: unknown) => {
    onError(toScrapeError(error));
    return EMPTY;
  });
}

const SKIPPED = Symbol('skipped');

/** `map` for a step that may fail: it throws only a `ScrapeError`, or reports it and skips the item. */
export function mapItems<T, R>(step: (item: T) => R, onError: OnError | undefined): OperatorFunction<T, R> {
  const attempt = (item: T): R | typeof SKIPPED => {
    try {
      return step(item);
    } catch (thrown) {
      const error = toScrapeError(thrown);
      if (!onError) throw error;
      onError(error);
      return SKIPPED;
    }
  };
  return pipe(
    map(attempt),
    filter((result): result is R => result !== SKIPPED),
  );
}
