import { getHeapStatistics } from 'node:v8';
import type { Emit } from '../events.js';
import type { CrawlSettings } from '../options.js';

/** Memory must fall this far below the budget, so that the crawl does not switch with every page. */
const RESUME_RATIO = 0.9;

function heapAndBuffers(): number {
  const { used_heap_size: heap, external_memory: buffers } = getHeapStatistics();
  return heap + buffers;
}

/** Returns a function that measures memory and says whether it is over the budget. */
export function watchMemory(budget: CrawlSettings['memory'], emit: Emit): () => boolean {
  if (!budget) return () => false;
  const { maxBytes, measure = heapAndBuffers } = budget;
  let isOver = false;
  return () => {
    const bytes = measure();
    if (isOver === bytes > maxBytes * (isOver ? RESUME_RATIO : 1)) return isOver;
    isOver = !isOver;
    emit({ type: 'memory', state: isOver ? 'over' : 'under', bytes });
    return isOver;
  };
}
