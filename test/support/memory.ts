/** The bytes in use on the heap and in buffers, where a parsed page keeps its source. */
export function memoryInUse(): number {
  // The second collection waits for the first to free its buffers.
  globalThis.gc!();
  globalThis.gc!();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}
