import { Observable, of } from 'rxjs';
import { collect } from '../http/network/body.js';
import { isUnwanted } from '../http/request-errors.js';
import { NO_BYTES, type Reply, type Transport, type TransportRequest } from '../http/transport.js';

/** One request to a handler. */
export interface SchemeRequest {
  readonly request: TransportRequest;
  readonly url: URL;
  /** Runs `release` when the request ends in any way, or at once if it has. */
  readonly onEnd: (release: () => unknown) => void;
}

/** What a URL names. */
export interface Resource {
  readonly type: string;
  readonly chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>;
  readonly modified?: Date;
}

/** Thrown by a handler to answer with a status, so that "not there" reads the same in every scheme. */
export class StatusError extends Error {
  constructor(
    readonly status: 403 | 404,
    reason: string,
  ) {
    super(reason);
  }
}

/**
 * A transport for a scheme that can only be read. It keeps to the size cap, streams when asked, and releases what
 * `open` has taken. `translateError` converts whatever is thrown.
 */
export function readOnly(
  open: (schemeRequest: SchemeRequest) => Promise<Resource> | Resource,
  translateError: (thrown: unknown, url: string) => unknown = (thrown) => thrown,
): Transport {
  return (request) => {
    if (request.method !== 'GET' && request.method !== 'HEAD')
      return of(plain(405, 'only GET and HEAD are served'));
    return new Observable<Reply>((subscriber) => {
      const onEnd = (release: () => unknown) => subscriber.add(() => void release());
      const toError = (thrown: unknown) =>
        thrown instanceof StatusError ? thrown : translateError(thrown, request.url);

      async function* rest(first: IteratorResult<Uint8Array>, source: AsyncGenerator<Uint8Array>) {
        try {
          if (!first.done) yield first.value;
          yield* source;
        } catch (thrown) {
          const error = toError(thrown);
          subscriber.error(error);
          throw error;
        } finally {
          subscriber.complete();
        }
      }

      async function answer(): Promise<Reply> {
        const { type, chunks, modified } = await open({ request, url: new URL(request.url), onEnd });
        const headers = {
          'content-type': type,
          ...(modified && { 'last-modified': modified.toUTCString() }),
        };
        const head = { status: 200, headers, body: NO_BYTES };
        const source = (async function* () {
          for await (const chunk of chunks) {
            if (subscriber.closed) throw new Error('aborted');
            yield chunk;
          }
        })();
        const isWanted = request.method === 'GET' && !isUnwanted(request, head);
        if (isWanted && !request.streamed) return { ...head, body: await collect(source, request) };
        // Most failures show with the first bytes, and can be retried as long as no reply has gone out.
        const first = await source.next();
        return isWanted ? { ...head, chunks: rest(first, source) } : head;
      }

      answer()
        .catch((thrown: unknown) => {
          const reason = toError(thrown);
          if (reason instanceof StatusError) return plain(reason.status, reason.message);
          throw reason;
        })
        .then(
          (reply) => {
            subscriber.next(reply);
            if (!reply.chunks) subscriber.complete();
          },
          (error: unknown) => subscriber.error(error),
        );
    });
  };
}

const plain = (status: number, text: string): Reply => ({
  status,
  headers: { 'content-type': 'text/plain; charset=utf-8' },
  body: Buffer.from(text),
});
