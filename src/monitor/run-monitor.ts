import {
  identity,
  ignoreElements,
  isObservable,
  mergeMap,
  Observable,
  of,
  Subject,
  takeUntil,
  tap,
} from 'rxjs';
import { checkSession, type Session } from '../http/session.js';
import { poll } from '../operators/poll.js';
import { checkWatch, type WatchType } from './check.js';
import { createDelivery, undeliveredError, type Delivery } from './delivery/deliver.js';
import { memoryHistory } from './history.js';
import { checkMonitorOptions, type AllOptions } from './options.js';
import { partitionWatches, settingsOf, type BaseEvent } from './watch.js';

/** A fixed list of watches, or an Observable whose every list replaces the one before. */
export type Watches<W> = readonly W[] | Observable<readonly W[]>;

/** The engine of both monitors: it keeps one loop of checks running for each watch in the newest list. */
export function runMonitor<Event extends BaseEvent>(
  type: WatchType<Event>,
  session: Session,
  watches: Watches<Event['watch']>,
  options: AllOptions<Event>,
): Observable<unknown> {
  type Watch = Event['watch'];
  const { owner, rules, keyPrefix } = type;
  checkSession(owner, session);
  checkMonitorOptions(owner, options);
  if (!isObservable(watches)) {
    const [first] = partitionWatches(owner, watches, rules).invalid;
    if (first) throw first.error;
  }
  const lists$ = isObservable(watches) ? watches : of(watches);
  const { confirmations = 1, once, each, onCheck } = options;
  const { scheduler } = session;

  return new Observable((subscriber) => {
    const memory = memoryHistory();
    const history = options.history ?? memory;
    const running = new Map<string, { settings: string; stop: Subject<void> }>();
    /** By key in the history. A delivery outlives its watch for as long as it has events. */
    const deliveries = new Map<string, Delivery<Event>>();
    let unfinished = 0;

    function start(work$: Observable<unknown>): void {
      if (subscriber.closed) return;
      unfinished++;
      const next = (value: unknown) => subscriber.next(value);
      const error = (thrown: unknown) => subscriber.error(thrown);
      subscriber.add(work$.subscribe({ next, error, complete: finish }));
    }

    function finish(): void {
      if (--unfinished > 0) return;
      const error = undeliveredError([...deliveries.values()], history !== memory);
      if (error) subscriber.error(error);
      else subscriber.complete();
    }

    function deliveryOf(key: string, keptIn = history): Delivery<Event> | undefined {
      if (each && !deliveries.has(key))
        deliveries.set(key, createDelivery(key, { ...options, each, history: keptIn, scheduler, start }));
      return deliveries.get(key);
    }

    function follow(watch: Watch): void {
      const { everyMs = options.everyMs ?? Infinity } = watch;
      const stop = new Subject<void>();
      running.set(watch.id, { settings: settingsOf(watch), stop });
      const delivery = deliveryOf(keyPrefix + watch.id);
      delivery?.outbox.load(watch);
      delivery?.flush();
      if (watch.paused || running.get(watch.id)?.stop !== stop) return;
      const checks$ = checkWatch(session, watch, { type, history, confirmations, outbox: delivery?.outbox });
      start(
        checks$.pipe(
          tap((check) => {
            onCheck?.(check);
            delivery?.flush();
          }),
          once ? identity : poll({ everyMs, scheduler, onError: rethrow }),
          mergeMap(({ events }) => (each ? [] : events)),
          takeUntil(stop),
        ),
      );
    }

    /** Stops the watches that are gone or edited. One that is gone is forgotten, unless there is a history. */
    function keepOnly(wanted: ReadonlyMap<string, Watch>): void {
      for (const [id, { settings, stop }] of running) {
        const watch = wanted.get(id);
        if (watch && settingsOf(watch) === settings) continue;
        running.delete(id);
        if (!watch) memory.delete(keyPrefix + id);
        stop.next();
      }
      for (const [key, { outbox }] of deliveries)
        if (!wanted.has(key.slice(keyPrefix.length)) && outbox.waiting().length === 0) deliveries.delete(key);
    }

    // An invalid watch may have no id, so its failure is kept in memory, under one that no watch can have.
    function reportInvalid(event: Event): void {
      const delivery = deliveryOf('', memory);
      if (!delivery) subscriber.next(event);
      delivery?.outbox.addFailure(event);
      delivery?.flush();
    }

    // A check may answer at once, and its listener hand in another list; the newest list then takes over.
    let latest: unknown;
    function update(list: readonly Watch[]): void {
      const { valid, invalid } = partitionWatches(owner, list, rules);
      latest = valid;
      keepOnly(valid);
      for (const failure of invalid)
        reportInvalid({ type: 'failed', ...failure, at: scheduler.now() } as Event);
      for (const [id, watch] of valid) {
        if (subscriber.closed || latest !== valid) return;
        if (!running.has(id)) follow(watch);
      }
    }

    start(lists$.pipe(tap(update), ignoreElements()));
  });
}

function rethrow(error: Error): never {
  throw error;
}
