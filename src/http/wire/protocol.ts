import type { EventEmitter } from 'node:events';

/** A request as it goes on the wire. `signal` emits `abort`. */
export interface Outgoing {
  path: string;
  method: string;
  headers: Readonly<Record<string, string>>;
  body: Uint8Array | undefined;
  signal: EventEmitter & { aborted: boolean; reason?: Error };
}

/** A response whose body has yet to be read. Reading it throws if it is cut short. */
export interface Incoming {
  statusCode: number;
  headers: Record<string, string | string[] | undefined>;
  body: AsyncIterable<Uint8Array>;
}

/** One version of HTTP, spoken over one socket. */
export interface Protocol {
  send(outgoing: Outgoing): Promise<Incoming>;
  /** Whether it can take a request beside this many that are under way. */
  hasRoom(busy: number): boolean;
  /** An idle connection must not keep the process alive. */
  setIdle(idle: boolean): void;
  destroy(): void;
}

/** A closing connection turned a request away before the server began on it, so any method may be sent again. */
export const unsent = (): Error =>
  Object.assign(new Error('it closed before the request was taken'), { code: 'UNSENT' });

export const wasUnsent = (error: unknown): boolean =>
  (error as { code?: unknown } | undefined)?.code === 'UNSENT';

export const MAX_HEADER_BYTES = 256 * 1024;
