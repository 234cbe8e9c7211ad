import { isObservable, Observable, of, Subject, takeUntil, tap } from 'rxjs';
import { checkSession, type Session } from '../http/session.js';
import { checkOptions } from '../options/check.js';
import { is } from '../options/rules.js';
import { pollWatch } from './check.js';
import type { PriceEvent } from './events.js';
import { historyRule, type PriceHistory } from './history.js';
import { partitionWatches, type Watch } from './watch.js';

/** Options of {@link monitorPrices}. */
export interface MonitorOptions {
  /** The time from the start of one check of a watch to the start of its next. */
  everyMs: number;
  /** How many checks in a row must agree before a change counts. Default: 1. */
  confirmations?: number;
  /** Such as `store.priceHistory()`. Default: each subscription starts afresh, and remembers in memory. */
  history?: PriceHistory;
}

/**
 * Checks each watch at once and then on a timer, and emits what is new. Checks of one watch never overlap, and
 * a failed one is a `failed` event, never a change. An Observable's every list replaces the one before.
 *
 * ```text
 * prices  40---40---#----29---29
 * output  f---------x----(ca)---    first, failed, changed and alert, with below: '30'
 * ```
 *
 * @example
 * monitorPrices(session, [{ id: 'kettle', url, below: '30.00' }], { everyMs: 3_600_000 })
 *   .pipe(filter((event) => event.type === 'alert'))
 *   .subscribe(notify);
 */
export function monitorPrices(
  session: Session,
  watches: readonly Watch[] | Observable<readonly Watch[]>,
  options: MonitorOptions,
): Observable<PriceEvent> {
  checkSession('monitorPrices', session);
  checkOptions('monitorPrices', options, {
    everyMs: is.required(is.positiveDuration),
    confirmations: is.positiveCount,
    history: historyRule,
  });
  if (!isObservable(watches)) {
    const [refused] = partitionWatches('monitorPrices', watches).refused;
    if (refused) throw refused.error;
  }
  const lists$ = isObservable(watches) ? watches : of(watches);
  const { everyMs, confirmations = 1 } = options;

  return new Observable((subscriber) => {
    const memory = new Map<string, string>();
    const history = options.history ?? {
      load: (id) => memory.get(id),
      save: (id, state) => memory.set(id, state),
    };
    const running = new Map<string, { settings: string; stop: Subject<void> }>();
    const next = (event: PriceEvent): void => subscriber.next(event);
    const error = (thrown: unknown): void => subscriber.error(thrown);

    /** Stops the watches that are gone or edited. One that is gone is forgotten. */
    function keepOnly(wanted: ReadonlyMap<string, Watch>): void {
      for (const [id, { settings, stop }] of running) {
        const watch = wanted.get(id);
        if (watch && settingsOf(watch) === settings) continue;
        running.delete(id);
        if (!watch) memory.delete(id);
        stop.next();
      }
    }

    // A check may answer at once, and its listener hand in another list; the newest list then takes over.
    let latest: unknown;
    function update(list: readonly Watch[]): void {
      const { wanted, refused } = partitionWatches('monitorPrices', list);
      latest = wanted;
      keepOnly(wanted);
      for (const each of refused) next({ type: 'failed', ...each, at: session.scheduler.now() });
      for (const [id, watch] of wanted) {
        if (subscriber.closed || latest !== wanted) return;
        if (running.has(id)) continue;
        const stop = new Subject<void>();
        running.set(id, { settings: settingsOf(watch), stop });
        pollWatch(session, watch, { everyMs, confirmations, history })
          .pipe(takeUntil(stop))
          .subscribe({ next, error });
      }
    }

    subscriber.add(() => keepOnly(new Map()));
    return lists$.pipe(tap(update)).subscribe({
      error,
      complete() {
        if (running.size === 0) subscriber.complete();
      },
    });
  });
}

const settingsOf = (watch: Watch): string => JSON.stringify(Object.entries(watch).sort());
