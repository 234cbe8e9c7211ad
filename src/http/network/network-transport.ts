import { Observable, of, retry, throwError, type Subscriber } from 'rxjs';
import { restate, type ScrapeError } from '../../errors/scrape-error.js';
import type { Reply, Transport } from '../transport.js';
import { createDial } from './dial.js';
import { startExchange } from './exchange.js';
import { networkError } from './network-errors.js';
import { createPool } from './pool.js';
import { wasUnsent } from './protocol.js';
import { createProxyChooser } from './proxy.js';

type NetworkSettings = Parameters<typeof createDial>[0] & {
  proxy?: string | readonly string[];
  timeout: { idleMs: number };
};

/** The transport that speaks HTTP on real sockets. */
export function createNetworkTransport(settings: NetworkSettings): { transport: Transport; close(): void } {
  const pool = createPool(createDial(settings));
  const proxyFor = createProxyChooser(settings.proxy);

  const send: Transport = (request) =>
    new Observable((subscriber) => {
      const url = new URL(request.url);
      const route = { url, proxy: proxyFor(url), publicOnly: request.publicOnly };
      const exchange = startExchange(request, route, pool.lease(route), settings.timeout.idleMs);
      const fail = (thrown: unknown): ScrapeError => {
        const known = networkError(thrown, request.url);
        const error = known.url
          ? known
          : restate(known, `cannot fetch ${request.url}: ${known.message}`, { url: request.url });
        subscriber.error(error);
        return error;
      };
      exchange.reply.then((reply) => {
        if (reply.chunks) {
          subscriber.next({ ...reply, chunks: completeAfter(reply.chunks, subscriber, fail) });
          return;
        }
        // The next request may follow at once, and should find this connection free.
        exchange.end();
        subscriber.next(reply);
        subscriber.complete();
      }, fail);
      return () => exchange.end();
    });

  const resendUnsent = retry<Reply>({
    count: 3,
    delay: (error: ScrapeError) => (wasUnsent(error.cause) ? of(0) : throwError(() => error)),
  });
  return { transport: (request) => send(request).pipe(resendUnsent), close: () => pool.close() };
}

async function* completeAfter(
  chunks: AsyncIterable<Uint8Array>,
  subscriber: Subscriber<Reply>,
  fail: (thrown: unknown) => ScrapeError,
): AsyncIterable<Uint8Array> {
  try {
    yield* chunks;
  } catch (thrown) {
    throw fail(thrown);
  } finally {
    subscriber.complete();
  }
}
