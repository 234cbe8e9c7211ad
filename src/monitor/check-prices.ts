import { from, mergeMap, type Observable } from 'rxjs';
import { checkSession, type Session } from '../http/session.js';
import { checkOptions } from '../options/check.js';
import { is } from '../options/rules.js';
import { checkOnce } from './check.js';
import type { PriceEvent } from './events.js';
import { historyRule, type PriceHistory } from './history.js';
import type { MonitorOptions } from './monitor-prices.js';
import { partitionWatches, type Watch } from './watch.js';

const NO_HISTORY: PriceHistory = { load: () => undefined, save: () => undefined };

/**
 * Checks each watch once, emits what is new, and completes: `monitorPrices` for a program that cron starts.
 * `confirmations` defaults to 1. Without a `history`, every price is a `first`.
 *
 * ```text
 * output  --f-(ca|)    one watch is new; the other has changed, and alerts
 * ```
 *
 * @example
 * checkPrices(session, watches, { history: store.priceHistory() }).subscribe(notify);
 */
export function checkPrices(
  session: Session,
  watches: readonly Watch[],
  options: Omit<MonitorOptions, 'everyMs'> = {},
): Observable<PriceEvent> {
  checkSession('checkPrices', session);
  checkOptions('checkPrices', options, { confirmations: is.positiveCount, history: historyRule });
  const [refused] = partitionWatches('checkPrices', watches).refused;
  if (refused) throw refused.error;
  const { confirmations = 1, history = NO_HISTORY } = options;
  return from(watches).pipe(mergeMap((watch) => checkOnce(session, watch, { confirmations, history })));
}
