import type { Socket } from 'node:net';

import { Client } from 'undici';
import type { Dial, Route } from './dial.js';

const KEEP_ALIVE_MS = 4000;

/** One socket and the undici client that speaks over it. */
export interface Connection {
  readonly client: Client;
  /** Settles when the socket stands. */
  readonly ready: Promise<Socket>;
  /** Gives it back. If the exchange did not finish and nobody shares the socket, that is destroyed. */
  release(finished: boolean): void;
}

interface Member extends Connection {
  isFree(): boolean;
  take(): void;
  destroy(): void;
}

/**
 * Keeps connections alive for reuse. undici's own pool cannot abort a socket that is still connecting, nor
 * tell which address answered a request.
 */
export function createPool(dial: Dial): { lease(route: Route): Connection; close(): void } {
  const groups = new Map<string, Set<Member>>();

  function open(route: Route, forget: () => void): Member {
    const lifetime = new AbortController();
    const ready = dial(route, lifetime.signal);
    let socket: Socket | undefined;
    let handedOver = false;
    let users = 0;
    let retired = false;
    let idleTimer: NodeJS.Timeout | undefined;

    const client = new Client(route.url.origin, {
      allowH2: true,
      maxHeaderSize: 256 * 1024,
      headersTimeout: 0,
      bodyTimeout: 0,
      // undici asks again only for requests that a closing connection had not begun.
      connect(_, callback) {
        (handedOver ? dial(route, lifetime.signal) : ready).then(
          (opened) => callback(null, opened),
          (error: unknown) => callback(error as Error, null),
        );
        handedOver = true;
      },
    });

    function destroy(): void {
      clearTimeout(idleTimer);
      forget();
      client.destroy().catch(() => undefined);
      lifetime.abort();
    }

    function retire(): void {
      retired = true;
      if (users === 0) destroy();
    }

    client.on('disconnect', retire);
    ready.then((opened) => (socket = opened), retire);
    return {
      client,
      ready,
      destroy,
      isFree: () =>
        !retired &&
        !!socket?.writable &&
        (users === 0 || ('alpnProtocol' in socket && socket.alpnProtocol === 'h2')),
      take() {
        users++;
        clearTimeout(idleTimer);
      },
      release(finished) {
        if (--users > 0) return;
        if (retired || !finished) destroy();
        else idleTimer = setTimeout(destroy, KEEP_ALIVE_MS).unref();
      },
    };
  }

  return {
    lease(route) {
      const key = `${route.url.origin} ${route.proxy?.href ?? ''} ${String(route.publicOnly)}`;
      const group = groups.get(key) ?? new Set();
      const member: Member =
        [...group].find((each) => each.isFree()) ??
        open(route, () => {
          if (group.delete(member) && group.size === 0) groups.delete(key);
        });
      groups.set(key, group.add(member));
      member.take();
      return member;
    },
    close() {
      for (const group of groups.values()) for (const member of group) member.destroy();
    },
  };
}
