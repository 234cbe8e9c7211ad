import { quote, restate, ScrapeError, toScrapeError, type OnError } from '../../errors/scrape-error.js';
import { loadState, type LoadedState, type PriceHistory, type PricePoint, type Saved } from '../history.js';
import type { BaseEvent, BaseWatch } from '../watch.js';
import { restorePending, toPending, type Pending } from './entry.js';

/** The most that waits for one watch: events, and characters of JSON. */
const LIMIT = { events: 1000, size: 16_000_000 };

/** The events of one watch that `each` has not yet completed, oldest first. */
export interface Outbox<Event> {
  readonly waiting: () => readonly Pending<Event>[];
  /** Takes over the events that an earlier run left in the history. */
  readonly load: (watch: BaseWatch) => void;
  /** Saves events together with the state that caused them. If that throws, neither is kept. */
  readonly add: (
    events: readonly Event[],
    change: { loaded: LoadedState; state: Saved; point?: PricePoint },
  ) => void;
  /** Adds a failure even if it cannot be saved, as it may be about the history itself. */
  readonly addFailure: (event: Event) => void;
  /** Removes the oldest event, which `each` has completed. */
  readonly removeFirst: () => void;
}

export function createOutbox<Event extends BaseEvent>(
  history: PriceHistory,
  key: string,
  onError: OnError,
): Outbox<Event> {
  let waiting: Pending<Event>[] = [];
  let watch: BaseWatch | undefined;
  /** Events that are done, but that the history may still hold. */
  const removed = new Set<string>();

  // At every load, as another process may have added events that a save would otherwise erase.
  function adopt({ outbox = [] }: Saved): void {
    const known = new Set(waiting.map(({ entry }) => entry.id));
    for (const entry of outbox)
      if (!known.has(entry.id) && !removed.has(entry.id))
        waiting.push(restorePending(entry, watch ?? entry.watch));
  }

  function update(events: readonly Event[], save: (kept: Pending<Event>[]) => void): void {
    const added = events.filter((event) => !repeatsFailure(event, waiting.at(-1)?.event)).map(toPending);
    const { kept, dropped } = applyLimit([...waiting, ...added]);
    save(kept);
    waiting = kept;
    for (const { event } of dropped) onError(overflowError(event));
  }

  const add: Outbox<Event>['add'] = (events, { loaded, state, point }) => {
    adopt(loaded.saved);
    update(events, (kept) => {
      loaded.save({ ...state, outbox: kept.length > 0 ? kept.map(({ entry }) => entry) : undefined }, point);
      removed.clear();
    });
  };

  function saveWith(events: readonly Event[]): void {
    const loaded = loadState(history, key);
    add(events, { loaded, state: loaded.saved });
  }

  return {
    waiting: () => waiting,
    add,
    load(current) {
      watch = current;
      try {
        adopt(loadState(history, key).saved);
      } catch {
        // The check loads the state too, and reports why it cannot.
      }
    },
    addFailure(event) {
      try {
        saveWith([event]);
      } catch {
        update([event], () => undefined);
      }
    },
    removeFirst() {
      const first = waiting.shift();
      if (first) removed.add(first.entry.id);
      try {
        saveWith([]);
      } catch (thrown) {
        const error = toScrapeError(thrown);
        onError(restate(error, `a delivered event may be repeated after a restart: ${error.message}`));
      }
    },
  };
}

/** A site that is down while `each` is failing adds one event, and not one for every check. */
const repeatsFailure = ({ error, watch }: BaseEvent, last?: BaseEvent): boolean =>
  !!error && error.code === last?.error?.code && error.status === last.error.status && watch === last.watch;

/** Drops the oldest of the least important. The first event stays, as it may be in `each` now. */
function applyLimit<Event extends BaseEvent>(kept: Pending<Event>[]) {
  const dropped: Pending<Event>[] = [];
  const isFull = () =>
    kept.length > LIMIT.events || kept.reduce((total, { size }) => total + size, 0) > LIMIT.size;
  while (kept.length > 2 && isFull()) {
    const ranks = kept.map(({ event: { type } }): number =>
      type === 'failed' ? 0 : type === 'alert' ? 2 : 1,
    );
    dropped.push(...kept.splice(ranks.indexOf(Math.min(...ranks.slice(1)), 1), 1));
  }
  return { kept, dropped };
}

function overflowError({ type, watch, at }: BaseEvent): ScrapeError {
  const event = `its ${type} event of ${new Date(at).toISOString()} was dropped`;
  return new ScrapeError('too-large', `the outbox of the watch ${quote(watch.id)} is full, so ${event}`);
}
