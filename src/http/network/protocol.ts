/** A request as it goes on the wire. */
export interface Outgoing {
  path: string;
  method: string;
  headers: Readonly<Record<string, string>>;
  body: Uint8Array | undefined;
}

export type RawHeaders = Record<string, string | string[] | undefined>;

/** Hears a response as it arrives. A body that is cut short gives `onError` in place of `onEnd`. */
export interface Receiver {
  onHead(status: number, headers: RawHeaders): void;
  onData(chunk: Uint8Array): void;
  onEnd(): void;
  onError(error: Error): void;
}

/** Steers a response that is under way. */
export interface Flow {
  pause(): void;
  resume(): void;
  abort(reason: Error): void;
}

/** One version of HTTP, spoken over one socket. */
export interface Protocol {
  send(outgoing: Outgoing, receiver: Receiver): Flow;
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
