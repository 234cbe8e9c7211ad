import { LONGEST_TIMER_MS } from '../../concurrency/time.js';

/** Measures how long a server has been silent. */
export interface IdleTimer {
  /** Starts the wait afresh. While `isExcused`, such as during an upload, it is renewed instead of running out. */
  start(isExcused?: () => boolean): void;
  stop(): void;
  /** Stops it for good. */
  close(): void;
}

export function createIdleTimer(idleMs: number, onIdle: () => void): IdleTimer {
  let timer: NodeJS.Timeout | undefined;
  let verdict: NodeJS.Immediate | undefined;
  let excuse: (() => boolean) | undefined;
  let isClosed = false;

  // After the process has been busy, timers run before sockets are read, and the answer may be waiting there.
  function expire(): void {
    verdict = setImmediate(() => (excuse?.() ? timer?.refresh() : onIdle()));
  }

  function stop(): void {
    clearImmediate(verdict);
    clearTimeout(timer);
    timer = undefined;
  }

  return {
    start(isExcused) {
      excuse = isExcused;
      clearImmediate(verdict);
      if (!isClosed) timer = timer?.refresh() ?? setTimeout(expire, Math.min(idleMs, LONGEST_TIMER_MS));
    },
    stop,
    close() {
      isClosed = true;
      stop();
    },
  };
}
