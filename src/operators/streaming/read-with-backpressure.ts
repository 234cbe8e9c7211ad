import { defer, Observable, Subscription } from 'rxjs';
import { restate, toScrapeError, type ScrapeError } from '../../errors/scrape-error.js';
import type { StreamedPage } from '../../http/page.js';
import type { Reader } from '../../markup/streaming/reader.js';
import { createFifo } from '../../util/fifo.js';
import { trampoline } from '../../util/trampoline.js';
import { chunksOf } from './chunks.js';

/** Makes the reader of a page. It turns each item that it finds into work, and hands that to `add`. */
export type Open<R> = (page: StreamedPage, add: (work: () => Observable<R>) => void) => Reader<Uint8Array>;

/**
 * Reads one response, taking more of it only when all the work from its last piece has started and a slot is free.
 * A failure of the response comes after the items that arrived whole before it.
 */
export function readWithBackpressure<R>(
  page$: Observable<StreamedPage>,
  open: Open<R>,
  concurrency: number,
): Observable<R> {
  return new Observable((subscriber) => {
    const waiting = createFifo<() => Observable<R>>();
    const download = new Subscription();
    let body: { url: string; pieces: ReturnType<typeof chunksOf>; reader: Reader<Uint8Array> } | undefined;
    let failure: ScrapeError | undefined;
    let started = 0;
    let running = 0;
    let isAnswered = false;
    let isReading = false;
    let isRead = false;

    function fail(thrown: unknown): void {
      failure ??= toScrapeError(thrown, body?.url);
      download.unsubscribe();
      drain();
    }

    function take({ done, value }: IteratorResult<Uint8Array, unknown>): void {
      if (failure || subscriber.closed) return;
      isReading = false;
      isRead = !!done;
      try {
        if (done) body?.reader.end();
        else body?.reader.write(value);
      } catch (thrown) {
        fail(thrown);
      }
      drain();
    }

    function read({ pieces }: NonNullable<typeof body>): void {
      isReading = true;
      const next = pieces.next();
      if ('then' in next) next.then(take, fail);
      else take(next);
    }

    function start(work: () => Observable<R>): void {
      started++;
      running++;
      const observer = {
        next: (value: R) => subscriber.next(value),
        error: (error: unknown) => subscriber.error(error),
        complete() {
          running--;
          drain();
        },
      };
      subscriber.add(defer(work).subscribe(observer));
    }

    function step(): boolean {
      if (subscriber.closed || running >= concurrency) return false;
      const work = waiting.shift();
      if (work) start(work);
      else if (body && !isReading && !isRead && !failure) read(body);
      else return false;
      return true;
    }

    function endIfDone(): void {
      if (running > 0) return;
      if (failure) subscriber.error(started > 0 ? afterItems(failure, started) : failure);
      else if (isAnswered && (isRead || !body)) subscriber.complete();
    }

    const drain = trampoline(step, endIfDone);

    function begin(page: StreamedPage): void {
      const pieces = chunksOf(page);
      download.add(() => void Promise.resolve(pieces.return?.()).catch(() => undefined));
      body = { url: page.url, pieces, reader: open(page, (work) => waiting.push(work)) };
      drain();
    }

    subscriber.add(download);
    download.add(
      page$.subscribe({
        next: begin,
        error: fail,
        complete() {
          isAnswered = true;
          drain();
        },
      }),
    );
  });
}

/** A retry would begin again at the first item, so it is left to a caller who knows that this does no harm. */
function afterItems(error: ScrapeError, count: number): ScrapeError {
  const warning = error.retryable ? ', which another try would repeat' : '';
  return restate(error, `${error.message} (after ${count} ${count === 1 ? 'item' : 'items'}${warning})`, {
    retryable: false,
  });
}
