import { catchError, map, of, pipe, type OperatorFunction } from 'rxjs';
import { toScrapeError, type ScrapeError } from '../errors/scrape-error.js';

/** A value or a failure, as data. */
export type Result<T> = { ok: true; value: T } | { ok: false; error: ScrapeError };

/**
 * Turns values and the failure into results, so the stream completes where it would have errored.
 * An error of another kind becomes the `cause` of a `ScrapeError` with code `unexpected`.
 *
 * ```text
 * source  -a-#
 * output  -A-(E|)    A is { ok: true, value: a }, E is { ok: false, error }
 * ```
 *
 * @example
 * from(urls).pipe(mergeMap((url) => session.request(url).pipe(toResult())));
 */
export function toResult<T>(): OperatorFunction<T, Result<T>> {
  return pipe(
    map((value): Result<T> => ({ ok: true, value })),
    catchError((error: unknown) => of<Result<T>>({ ok: false, error: toScrapeError(error) })),
  );
}
