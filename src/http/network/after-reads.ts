const waiting: (() => void)[] = [];

function release(): void {
  for (const resolve of waiting.splice(0)) resolve();
}

/**
 * Resolves once the event loop has read every socket that is ready. Responses that wait for it go through each step
 * together, which keeps that step's code in the processor's cache.
 */
export const afterReads = (): Promise<void> =>
  new Promise((resolve) => {
    waiting.push(resolve);
    // Each has its own timer, so that one which a test's fake clock drops holds up no later response.
    setImmediate(release);
  });
