import { hrtime } from 'node:process';

const STAGES = ['claimed', 'loading', 'running', 'done'] as const;
type Stage = (typeof STAGES)[number];

/** The stages that have a time limit. */
export type Timed = 'loading' | 'running';

/**
 * When a job reached each stage, so that neither its wait nor the loading of the module counts as its own time.
 * It lies in shared memory, as a message would wake the main thread for every page.
 */
export type Progress = BigInt64Array;

export const createProgress = (): Progress =>
  new BigInt64Array(new SharedArrayBuffer(STAGES.length * BigInt64Array.BYTES_PER_ELEMENT));

/** True for the first to ask alone: the thread, to start the job, or the pool, to take it back. */
export const claim = (progress: Progress): boolean =>
  Atomics.compareExchange(progress, STAGES.indexOf('claimed'), 0n, hrtime.bigint()) === 0n;

export function reach(progress: Progress, stage: Stage): void {
  Atomics.store(progress, STAGES.indexOf(stage), hrtime.bigint());
}

const timeOf = (progress: Progress, stage: Stage): bigint => Atomics.load(progress, STAGES.indexOf(stage));

export const hasReached = (progress: Progress, stage: Stage): boolean => timeOf(progress, stage) > 0n;

/** Calls `onLate` if a job stays in a stage for longer than it may. Returns a function that ends the watch. */
export function watchProgress(
  progress: Progress,
  limitsMs: Record<Timed, number>,
  onLate: (stage: Timed) => void,
): () => void {
  // A stage that begins after one look cannot be over its limit before the next.
  const longestMs = Math.min(limitsMs.loading, limitsMs.running);
  let timer = setTimeout(check, longestMs);

  function check(): void {
    if (hasReached(progress, 'done')) return;
    const stage = (['running', 'loading'] as const).find((each) => hasReached(progress, each));
    const leftMs = stage
      ? limitsMs[stage] - Number(hrtime.bigint() - timeOf(progress, stage)) / 1e6
      : Infinity;
    if (stage && leftMs <= 0) onLate(stage);
    else timer = setTimeout(check, Math.min(leftMs, longestMs));
  }

  return () => clearTimeout(timer);
}
