import { LONGEST_TIMER_MS } from '../../concurrency/time.js';

/** Measures how long a server has been silent. */
export interface IdleTimer {
  /** Starts the wait afresh. While `shouldExtend`, such as during an upload, it is renewed instead of running out. */
  start(shouldExtend?: () => boolean): void;
  stop(): void;
  /** Stops it for good. */
  close(): void;
}

export function createIdleTimer(idleMs: number, onIdle: () => void): IdleTimer {
  let timer: NodeJS.Timeout | undefined;
  let pendingCheck: NodeJS.Immediate | undefined;
  let extend: (() => boolean) | undefined;
  let isClosed = false;

  // After the process has been busy, timers run before sockets are read, and the answer may be waiting there.
  function expire(): void {
    pendingCheck = setImmediate(() => (extend?.() ? timer?.refresh() : onIdle()));
  }

  function stop(): void {
    clearImmediate(pendingCheck);
    clearTimeout(timer);
    timer = undefined;
  }

  return {
    start(shouldExtend) {
      extend = shouldExtend;
      clearImmediate(pendingCheck);
      if (!isClosed) timer = timer?.refresh() ?? setTimeout(expire, Math.min(idleMs, LONGEST_TIMER_MS));
    },
    stop,
    close() {
      isClosed = true;
      stop();
    },
  };
}
