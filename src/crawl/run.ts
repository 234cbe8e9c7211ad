import {
  defer,
  EMPTY,
  finalize,
  fromEvent,
  ignoreElements,
  isObservable,
  mergeMap,
  Observable,
  of,
  take,
  tap,
} from 'rxjs';
import { toScrapeError } from '../errors/scrape-error.js';
import type { Session } from '../http/session.js';
import type { Target } from '../http/target.js';
import type { CrawlHappening } from './events.js';
import { pagesOf, type Visit } from './frontier.js';
import { createLedger, type Ending } from './ledger.js';
import { watchMemory } from './memory-budget.js';
import { memoryFrontier } from './memory-frontier.js';
import type { CrawlOptions } from './options.js';
import { outlastOutages } from './outages.js';
import { createScope } from './scope.js';
import { openSeeds, type Seeds } from './seeds.js';
import { createSlots } from './slots.js';
import { createTaken } from './taken.js';
import { createVisitor } from './visitor.js';
import { createVisits } from './visits.js';

/** The crawl loop: whenever something changes, `advance` does the next thing that can be done. */
export function runCrawl<T>(session: Session, given: Seeds, options: CrawlOptions<T>): Observable<T> {
  const { concurrency = session.concurrency(), maxPages = Infinity, drainOn } = options;
  const { scheduler } = session;

  return new Observable((subscriber) => {
    const state = { awake: true, stirred: false, writes: 0, seeding: false, pressed: false, draining: false };
    let [sawWork, isEnding] = [false, false];
    const fail = (thrown: unknown): void => subscriber.error(toScrapeError(thrown));

    const hostConcurrency = (host: string): number => session.concurrency(host);
    const frontier = (options.frontier ?? memoryFrontier).open({ maxPages, hostConcurrency, wake, fail });
    subscriber.add(() => frontier.close());

    // One page at a time still goes under memory pressure: an idle process would never collect its garbage.
    const slots = createSlots(() => (state.pressed ? 1 : concurrency), wake);
    const ledger = createLedger(options, scheduler, {
      tally: () => frontier.tally(),
      inFlight: (except) => slots.held(except),
    });
    const { emit, report, isResumed } = ledger;
    const isPressed = watchMemory(options.memory, emit);
    const seeds = openSeeds(given, scheduler, { wake, fail, lifetime: subscriber });
    const taken = createTaken(session, concurrency, options.maxDepth);
    const [scope, visits] = [createScope(options), createVisits(options)];
    const patience = outlastOutages(session, options, { emit, isResumed, lifetime: subscriber });
    const visitor = createVisitor(session, options, {
      frontier,
      slots,
      scope,
      visits,
      patience,
      report,
      writing,
    });

    // A loop, as any number of visits may finish synchronously.
    function wake(): void {
      state.stirred = true;
      if (state.awake) return;
      state.awake = true;
      try {
        while (state.stirred && !isEnding && !subscriber.closed) {
          state.stirred = false;
          advance();
        }
      } catch (thrown) {
        fail(thrown);
      }
      state.awake = false;
    }

    function advance(): void {
      const arrived = state.seeding ? [] : seeds.collect();
      if (arrived.length > 0) plant(arrived);
      else if (!state.draining) takeNext();
      else if (isQuiet()) end('drained');
    }

    function takeNext(): void {
      if (!slots.hasRoom() || taken.isFull()) return;
      const tally = frontier.tally();
      const unfinished = tally.queued + tally.taken;
      sawWork ||= unfinished > 0;
      const mayTake = pagesOf(tally) + taken.size() < maxPages;
      const visit = mayTake ? frontier.take(taken.isBusy) : undefined;
      if (visit) start(visit);
      else if (mayTake && !state.seeding) seeds.want(unfinished - taken.size());

      if (!isQuiet() || taken.size() > 0 || state.stirred) return;
      if (seeds.isSpent() && unfinished === 0)
        end(sawWork || tally.done === 0 ? 'finished' : 'already-finished');
      else if (!mayTake) end('max-pages');
    }

    function isQuiet(): boolean {
      return state.writes === 0 && slots.held() === 0;
    }

    function writing(write$: Observable<unknown>): Observable<never> {
      return defer(() => {
        state.writes++;
        return write$;
      }).pipe(
        ignoreElements(),
        finalize(() => {
          state.writes--;
          wake();
        }),
      );
    }

    function toSeed(target: Target): Visit[] {
      try {
        const visit = visits.ofSeed(target, seeds.isListed);
        if (options.follow) scope.widen(visit.host);
        return [visit];
      } catch (thrown) {
        report(toScrapeError(thrown));
        return [];
      }
    }

    function plant(targets: Target[]): void {
      state.seeding = true;
      const added$ = frontier
        .add(targets.flatMap(toSeed))
        .pipe(tap({ complete: () => (state.seeding = false) }));
      subscriber.add(writing(added$).subscribe({ error: fail }));
    }

    function start(visit: Visit): void {
      function tell(happening: CrawlHappening): void {
        emit(happening, visit);
        state.pressed = isPressed();
        taken.delete(visit);
      }
      taken.add(visit);
      seeds.satisfy();
      const values$ = taken.turnOf(visit).pipe(mergeMap(() => visitor(visit, tell)));
      subscriber.add(values$.subscribe({ next: (value) => subscriber.next(value), error: fail }));
      wake();
    }

    function end(reason: Ending): void {
      isEnding = true;
      const kept$ = reason.endsWith('finished') ? frontier.finish() : EMPTY;
      const closed$ = kept$.pipe(ignoreElements(), tap({ complete: () => ledger.close(reason) }));
      subscriber.add(closed$.subscribe({ error: fail, complete: () => subscriber.complete() }));
    }

    function drain(): void {
      state.draining = true;
      slots.shut();
      wake();
    }

    if (drainOn) subscriber.add(signalOf(drainOn).pipe(take(1)).subscribe({ next: drain, error: fail }));
    state.pressed = isPressed();
    // Even with no seeds yet, this is what opens a frontier that lies elsewhere.
    plant(seeds.collect());
    state.awake = false;
    wake();
    seeds.listen();
  });
}

function signalOf(drainOn: Observable<unknown> | AbortSignal): Observable<unknown> {
  if (isObservable(drainOn)) return drainOn;
  return drainOn.aborted ? of(0) : fromEvent(drainOn, 'abort');
}
