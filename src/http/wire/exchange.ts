import { EventEmitter } from 'node:events';

import { LONGEST_TIMER_MS } from '../../stream/time.js';
import { isUnwanted, timedOut, tooLarge } from '../failures.js';
import { withoutFragment } from '../target.js';
import { isRedirect, isSuccess, NO_BYTES, type Reply, type TransportRequest } from '../transport.js';
import { decompress } from './decompress.js';
import type { Route } from './dial.js';
import type { Connection } from './pool.js';
import { isForwarded, proxyError, proxyHeaders } from './proxy.js';
import { flattenHeaders } from './response-headers.js';

/** One request and its response on a leased connection. */
export interface Exchange {
  readonly reply: Promise<Reply>;
  /** Returns the connection, and aborts whatever is unfinished. */
  end(): void;
}

export function startExchange(
  request: TransportRequest,
  route: Route,
  connection: Connection,
  idleMs: number,
): Exchange {
  const { url, proxy } = route;
  const forwarder = proxy && isForwarded(url, proxy) ? proxy : undefined;
  // undici takes an emitter as a signal, which costs far less than an AbortController.
  const signal = Object.assign(new EventEmitter(), { aborted: false });
  let idleTimer: NodeJS.Timeout | undefined;
  let finished = false;
  let ended = false;

  function abort(reason: Error): void {
    Object.assign(signal, { aborted: true, reason }).emit('abort');
  }

  /** Runs the idle timer only while we wait for the server, and not while the reader or an upload keeps it waiting. */
  function listen(isUploading = () => false): void {
    if (ended) return;
    const expire = () => (isUploading() ? listen(isUploading) : abort(timedOut(request.url, 'idle', idleMs)));
    idleTimer = setTimeout(expire, Math.min(idleMs, LONGEST_TIMER_MS));
  }

  async function* read(body: AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array> {
    listen();
    for await (const chunk of body) {
      clearTimeout(idleTimer);
      yield chunk;
      listen();
    }
    clearTimeout(idleTimer);
    finished = true;
  }

  async function run(): Promise<Reply> {
    const { socket, protocol } = await connection.ready;
    if (ended) throw new Error('aborted');
    const address = proxy ? undefined : socket.remoteAddress;
    listen(() => socket.writableLength > 0);
    request.onWrite?.();
    const response = await protocol.send({
      path: withoutFragment(url.href).slice(forwarder ? 0 : url.origin.length),
      method: request.method,
      // Some proxies hang up after each answer without saying so, which would cost the next request.
      headers: forwarder
        ? { ...request.headers, ...proxyHeaders(forwarder), connection: 'close' }
        : request.headers,
      body: request.body,
      signal,
    });
    clearTimeout(idleTimer);

    const head = { status: response.statusCode, headers: flattenHeaders(response.headers), address };
    if (forwarder && head.status === 407) throw proxyError(forwarder, 'it answered 407');
    const promised = Number(head.headers['content-length']);
    // A 304 may state the length of the body that it stands for, which undici would report as cut short.
    const promisesInVain = (head.status === 204 || head.status === 304) && promised > 0;
    if (promisesInVain || isUnwanted(request, head)) return { ...head, body: NO_BYTES };
    // Nobody reads a redirect's page, so a broken encoding there does no harm.
    const chunks = decompress(read(response.body), isRedirect(head) ? '' : head.headers['content-encoding']);
    if (request.streamed && isSuccess(head.status)) return { ...head, body: NO_BYTES, chunks };
    if (request.method !== 'HEAD' && promised > request.maxBodyBytes) throw tooLarge(request);
    return Object.assign(head, { body: await collect(chunks, request) });
  }

  return {
    reply: run(),
    end() {
      if (ended) return;
      ended = true;
      clearTimeout(idleTimer);
      connection.release(finished);
      if (!finished) abort(new Error('aborted'));
    },
  };
}

export async function collect(
  chunks: AsyncIterable<Uint8Array>,
  request: TransportRequest,
): Promise<Uint8Array> {
  const parts: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    size += chunk.length;
    if (size > request.maxBodyBytes) throw tooLarge(request);
    parts.push(chunk);
  }
  return Buffer.concat(parts, size);
}
