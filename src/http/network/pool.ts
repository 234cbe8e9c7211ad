import type { Socket } from 'node:net';
import type { Dial, Route } from './dial.js';
import { http1 } from './http1.js';
import { http2 } from './http2.js';
import type { Protocol } from './protocol.js';

/** Shorter than the five seconds after which common servers hang up, so that we seldom race them. */
const KEEP_ALIVE_MS = 4000;

/** One socket, which may still be connecting. */
export interface Connection {
  readonly ready: Promise<{ socket: Socket; protocol: Protocol }>;
  /** Gives it back. If the exchange did not finish and nobody shares the socket, that is destroyed. */
  release(finished: boolean): void;
  /** Gives it no more requests. Those in progress go on. */
  retire(): void;
  isRetired(): boolean;
}

interface PooledConnection extends Connection {
  hasCapacity(): boolean;
  take(): void;
  destroy(): void;
}

/**
 * Keeps connections alive for reuse. undici's own pool cannot abort a socket that is still connecting, nor
 * tell which address answered a request.
 */
export function createPool(dial: Dial): { lease(route: Route): Connection; close(): void } {
  const groups = new Map<string, Set<PooledConnection>>();
  return {
    lease(route) {
      const { url, proxy, publicOnly, handshake } = route;
      const key = [url.origin, proxy?.href, publicOnly, handshake?.http1Only].join(' ');
      const group = groups.get(key) ?? new Set();
      const connection: PooledConnection =
        (route.isFresh ? undefined : findAvailable(group)) ??
        open(dial, route, () => {
          if (group.delete(connection) && group.size === 0) groups.delete(key);
        });
      groups.set(key, group.add(connection));
      connection.take();
      return connection;
    },
    close() {
      for (const group of groups.values()) for (const connection of group) connection.destroy();
    },
  };
}

function findAvailable(group: Set<PooledConnection>): PooledConnection | undefined {
  for (const connection of group) if (connection.hasCapacity()) return connection;
  return undefined;
}

function open(dial: Dial, route: Route, onDestroy: () => void): PooledConnection {
  const lifetime = new AbortController();
  let protocol: Protocol | undefined;
  let users = 0;
  let isRetired = false;
  let idleTimer: NodeJS.Timeout | undefined;

  function destroy(): void {
    clearTimeout(idleTimer);
    onDestroy();
    protocol?.destroy();
    lifetime.abort();
  }

  return {
    ready: dial(route, lifetime.signal).then((socket) => {
      lifetime.signal.throwIfAborted();
      protocol = ('alpnProtocol' in socket && socket.alpnProtocol === 'h2' ? http2 : http1)(
        socket,
        route.url.origin,
      );
      return { socket, protocol };
    }),
    destroy,
    retire: () => (isRetired = true),
    isRetired: () => isRetired,
    hasCapacity: () => !isRetired && !!protocol?.hasCapacity(users),
    take() {
      users++;
      clearTimeout(idleTimer);
      protocol?.setIdle(false);
    },
    release(finished) {
      if (--users > 0) return;
      if (finished && !isRetired && protocol?.hasCapacity(0)) {
        protocol.setIdle(true);
        idleTimer = setTimeout(destroy, KEEP_ALIVE_MS).unref();
      } else destroy();
    },
  };
}
