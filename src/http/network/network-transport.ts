import { Observable, type Subscriber } from 'rxjs';
import { restate, type ScrapeError } from '../../errors/scrape-error.js';
import type { Reply, SessionFacts, Transport } from '../transport.js';
import { createDial, type DialSettings } from './dial.js';
import { startExchange } from './exchange.js';
import { networkError } from './network-errors.js';
import { createPool } from './pool.js';
import { ProxyFailure } from './proxy/failure.js';
import { withProxies, type RotationSettings } from './proxy/rotation.js';
import { withWorkarounds, type SendByRoute } from './workarounds.js';

type NetworkSettings = DialSettings & RotationSettings & Pick<SessionFacts, 'timeout' | 'privateAddresses'>;

/** The transport that speaks HTTP on real sockets. */
export function createNetworkTransport(settings: NetworkSettings): { transport: Transport; close(): void } {
  const pool = createPool(createDial(settings));

  const send: SendByRoute = (request, route) =>
    new Observable((subscriber) => {
      const exchange = startExchange(request, route, pool.lease(route), settings.timeout.idleMs);
      const fail = (thrown: unknown): Error => {
        const error =
          thrown instanceof ProxyFailure ? thrown : withUrl(networkError(thrown, request.url), request.url);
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

  const transport = withProxies(withWorkarounds(send, settings.privateAddresses), settings);
  return { transport, close: () => pool.close() };
}

const withUrl = (error: ScrapeError, url: string): ScrapeError =>
  error.url ? error : restate(error, `cannot fetch ${url}: ${error.message}`, { url });

async function* completeAfter(
  chunks: AsyncIterable<Uint8Array>,
  subscriber: Subscriber<Reply>,
  fail: (thrown: unknown) => Error,
): AsyncIterable<Uint8Array> {
  try {
    yield* chunks;
  } catch (thrown) {
    throw fail(thrown);
  } finally {
    subscriber.complete();
  }
}
