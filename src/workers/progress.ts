import { hrtime } from 'node:process';
import { LONGEST_TIMER_MS } from '../stream/time.js';

const STAGES = ['loading', 'running', 'done'] as const;
type Stage = (typeof STAGES)[number];

/**
 * When a job reached each stage, so that neither its wait nor the loading of the module counts as its own time.
 * It lies in shared memory, as a message would wake the main thread for every page.
 */
export type Progress = BigInt64Array;

export const createProgress = (): Progress =>
  new BigInt64Array(new SharedArrayBuffer(STAGES.length * BigInt64Array.BYTES_PER_ELEMENT));

export function reach(progress: Progress, stage: Stage): void {
  Atomics.store(progress, STAGES.indexOf(stage), hrtime.bigint());
}

/** Calls `onLate` if a job stays in a stage for longer than it may. Returns a function that ends the watch. */
export function watchProgress(
  progress: Progress,
  limitsMs: Record<'loading' | 'running', number>,
  onLate: (stage: 'loading' | 'running') => void,
): () => void {
  // A stage that begins after one look cannot be over its limit before the next.
  const longestMs = Math.min(limitsMs.loading, limitsMs.running, LONGEST_TIMER_MS);
  let timer = setTimeout(look, longestMs);

  function look(): void {
    const index = STAGES.findLastIndex((_, each) => Atomics.load(progress, each) > 0n);
    const stage = STAGES[index];
    if (stage === 'done') return;
    const leftMs = stage
      ? limitsMs[stage] - Number(hrtime.bigint() - Atomics.load(progress, index)) / 1e6
      : Infinity;
    if (stage && leftMs <= 0) onLate(stage);
    else timer = setTimeout(look, Math.min(leftMs, longestMs));
  }

  return () => clearTimeout(timer);
}
