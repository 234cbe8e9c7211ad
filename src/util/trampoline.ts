/**
 * Returns a function that repeats `step` until that returns `false`, and then calls `onIdle`. Called from inside a
 * step it returns at once, and the running loop picks up the change. So any number of jobs can finish
 * synchronously without growing the stack.
 */
export function trampoline(step: () => boolean, onIdle?: () => void): () => void {
  let isRunning = false;
  return () => {
    if (isRunning) return;
    isRunning = true;
    try {
      while (step());
    } finally {
      isRunning = false;
    }
    onIdle?.();
  };
}
