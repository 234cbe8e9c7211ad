import { catchError, concatAll, map, of, type Observable } from 'rxjs';
import { toScrapeError } from '../errors/scrape-error.js';
import type { Page } from '../http/page.js';
import type { Session } from '../http/session.js';
import { poll } from '../operators/poll.js';
import { applyReading } from './apply-reading.js';
import type { PriceEventData, PriceEvent } from './events.js';
import type { PriceHistory } from './history.js';
import { readWatch } from './reading.js';
import { subjectOf, type WatchState } from './state.js';
import type { Watch } from './watch.js';

/** Every cache on the way, the session's too, must ask the shop. An unchanged page may still answer 304. */
const NO_CACHE = { 'cache-control': 'no-cache' };

interface Settings {
  everyMs: number;
  confirmations: number;
  history: PriceHistory;
}

/** The events of one watch, for ever. */
export function pollWatch(session: Session, watch: Watch, settings: Settings): Observable<PriceEvent> {
  const { scheduler } = session;
  const { everyMs = settings.everyMs } = watch;
  return checkOnce(session, watch, settings).pipe(poll({ everyMs, scheduler, onError: rethrow }));
}

/** The events of one check. */
export function checkOnce(
  session: Session,
  watch: Watch,
  settings: Omit<Settings, 'everyMs'>,
): Observable<PriceEvent> {
  const { scheduler } = session;
  const { id, url, confirmations = settings.confirmations } = watch;
  const { history } = settings;
  const subject = subjectOf(watch);

  // The state is saved before its news is told. If saving fails, the next check finds the same news.
  function check(page: Page, at: number): PriceEventData[] {
    const saved = history.load(id);
    const loaded = saved === undefined ? undefined : (JSON.parse(saved) as WatchState);
    const before = loaded?.subject === subject ? loaded : { subject };
    const reading = readWatch(page, watch, before);
    if ('error' in reading) return [reading];
    const { state, events } = applyReading(watch, before, reading, confirmations);
    const { price, availability } = state;
    const point = events.some(({ type }) => type !== 'alert') ? { at, price, availability } : undefined;
    const text = JSON.stringify(state);
    if (text !== saved) history.save(id, text, point);
    return events;
  }

  return session.request({ url, headers: NO_CACHE }).pipe(
    map((page): PriceEvent[] => {
      const at = scheduler.now();
      return check(page, at).map((events) => ({ ...events, watch, at }));
    }),
    catchError((thrown: unknown) => {
      const error = toScrapeError(thrown, String(url));
      if (error.code === 'closed') throw error;
      return of<PriceEvent[]>([{ type: 'failed', error, watch, at: scheduler.now() }]);
    }),
    concatAll(),
  );
}

function rethrow(error: Error): never {
  throw error;
}
