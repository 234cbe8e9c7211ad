import { concatMap, NEVER, timer, type Observable, type SchedulerLike } from 'rxjs';
import { is } from '../options/rules.js';

export const LONGEST_TIMER_MS = 2 ** 31 - 1;

export const schedulerRule = is.like('an RxJS scheduler', 'now', 'schedule');

/** Emits once after a delay of any length. A plain timer fires at once when asked for more than 24 days. */
export function sleep(ms: number, scheduler: SchedulerLike): Observable<0> {
  if (ms === Infinity) return NEVER;
  if (ms <= LONGEST_TIMER_MS) return timer(ms, scheduler);
  return timer(LONGEST_TIMER_MS, scheduler).pipe(concatMap(() => sleep(ms - LONGEST_TIMER_MS, scheduler)));
}
