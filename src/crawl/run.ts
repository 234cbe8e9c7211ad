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
import { trampoline } from '../util/trampoline.js';
import type { CrawlEventData } from './events.js';
import { pagesOf, type Visit } from './frontier/frontier.js';
import { memoryFrontier } from './frontier/memory-frontier.js';
import { createVisitCodec } from './frontier/visit-codec.js';
import type { CrawlOptions } from './options.js';
import { createCrawlReporter, type EndReason } from './reporter.js';
import { createInFlightVisits } from './scheduling/in-flight.js';
import { watchMemory } from './scheduling/memory-budget.js';
import { createOutageRetry } from './scheduling/outages.js';
import { openSeeds, type Seeds } from './scheduling/seeds.js';
import { createSlots } from './scheduling/slots.js';
import { createScope } from './scope.js';
import { createVisitor } from './visitor.js';

/** The crawl loop: whenever something changes, `advance` does the next thing that can be done. */
export function runCrawl<T>(session: Session, given: Seeds, options: CrawlOptions<T>): Observable<T> {
  const { concurrency = session.concurrency(), maxPages = Infinity, drainOn } = options;
  const { scheduler } = session;

  return new Observable((subscriber) => {
    /** Whether something has changed since the loop last looked. */
    let dirty = false;
    let phase: 'starting' | 'running' | 'ending' = 'starting';
    let pendingWrites = 0;
    let isSeeding = false;
    let isDraining = false;
    let underMemoryPressure = false;
    let sawWork = false;
    const fail = (thrown: unknown): void => subscriber.error(toScrapeError(thrown));

    const hostConcurrency = (host: string): number => session.concurrency(host);
    const frontier = (options.frontier ?? memoryFrontier).open({ maxPages, hostConcurrency, wake, fail });
    subscriber.add(() => frontier.close());

    // One page at a time still goes under memory pressure: an idle process would never collect its garbage.
    const slots = createSlots(() => (underMemoryPressure ? 1 : concurrency), wake);
    const reporter = createCrawlReporter(options, scheduler, {
      counts: () => frontier.counts(),
      inFlight: (except) => slots.held(except),
    });
    const { emit, report, isResumed } = reporter;
    const isOverMemoryBudget = watchMemory(options.memory, emit);
    const seeds = openSeeds(given, scheduler, { wake, fail, lifetime: subscriber });
    const inFlight = createInFlightVisits(session, concurrency, options.maxDepth);
    const scope = createScope(options);
    const codec = createVisitCodec(options);
    const retryOnOutage = createOutageRetry(session, options, { emit, isResumed, lifetime: subscriber });
    const visitor = createVisitor(session, options, {
      frontier,
      slots,
      scope,
      codec,
      retryOnOutage,
      report,
      trackWrite,
    });

    const loop = trampoline(() => {
      if (!dirty || phase === 'ending' || subscriber.closed) return false;
      dirty = false;
      try {
        advance();
      } catch (thrown) {
        fail(thrown);
      }
      return true;
    });

    function wake(): void {
      dirty = true;
      if (phase === 'running') loop();
    }

    function advance(): void {
      const arrived = isSeeding ? [] : seeds.collect();
      if (arrived.length > 0) enqueueSeeds(arrived);
      else if (!isDraining) takeNext();
      else if (isIdle()) end('drained');
    }

    function takeNext(): void {
      if (!slots.hasRoom() || inFlight.isFull()) return;
      const counts = frontier.counts();
      const unfinished = counts.queued + counts.taken;
      sawWork ||= unfinished > 0;
      const mayTake = pagesOf(counts) + inFlight.size() < maxPages;
      const visit = mayTake ? frontier.take(inFlight.isBusy) : undefined;
      if (visit) start(visit);
      else if (mayTake && !isSeeding) seeds.requestMore(unfinished - inFlight.size());

      if (!isIdle() || inFlight.size() > 0 || dirty) return;
      if (seeds.isExhausted() && unfinished === 0)
        end(sawWork || counts.done === 0 ? 'finished' : 'already-finished');
      else if (!mayTake) end('max-pages');
    }

    function isIdle(): boolean {
      return pendingWrites === 0 && slots.held() === 0;
    }

    function trackWrite(write$: Observable<unknown>): Observable<never> {
      return defer(() => {
        pendingWrites++;
        return write$;
      }).pipe(
        ignoreElements(),
        finalize(() => {
          pendingWrites--;
          wake();
        }),
      );
    }

    function toSeed(target: Target): Visit[] {
      try {
        const visit = codec.ofSeed(target, seeds.isListed);
        if (options.follow) scope.addSite(visit.host);
        return [visit];
      } catch (thrown) {
        report(toScrapeError(thrown));
        return [];
      }
    }

    function enqueueSeeds(targets: Target[]): void {
      isSeeding = true;
      const added$ = frontier.add(targets.flatMap(toSeed)).pipe(tap({ complete: () => (isSeeding = false) }));
      subscriber.add(trackWrite(added$).subscribe({ error: fail }));
    }

    function start(visit: Visit): void {
      function onSettled(event: CrawlEventData): void {
        emit(event, visit);
        underMemoryPressure = isOverMemoryBudget();
        inFlight.delete(visit);
      }
      inFlight.add(visit);
      seeds.resetBatchSize();
      const values$ = inFlight.whenReady(visit).pipe(mergeMap(() => visitor(visit, onSettled)));
      subscriber.add(values$.subscribe({ next: (value) => subscriber.next(value), error: fail }));
      wake();
    }

    function end(reason: EndReason): void {
      phase = 'ending';
      const kept$ = reason.endsWith('finished') ? frontier.finish() : EMPTY;
      const closed$ = kept$.pipe(ignoreElements(), tap({ complete: () => reporter.close(reason) }));
      subscriber.add(closed$.subscribe({ error: fail, complete: () => subscriber.complete() }));
    }

    function drain(): void {
      isDraining = true;
      slots.close();
      wake();
    }

    if (drainOn) subscriber.add(signalOf(drainOn).pipe(take(1)).subscribe({ next: drain, error: fail }));
    underMemoryPressure = isOverMemoryBudget();
    // Even with no seeds yet, this is what opens a frontier that lies elsewhere.
    enqueueSeeds(seeds.collect());
    phase = 'running';
    wake();
    seeds.listen();
  });
}

function signalOf(drainOn: Observable<unknown> | AbortSignal): Observable<unknown> {
  if (isObservable(drainOn)) return drainOn;
  return drainOn.aborted ? of(0) : fromEvent(drainOn, 'abort');
}
