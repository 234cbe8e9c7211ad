import {
  catchError,
  defer,
  delay,
  endWith,
  firstValueFrom,
  from,
  ignoreElements,
  merge,
  ReplaySubject,
  takeUntil,
  tap,
  type Observable,
  type OperatorFunction,
} from 'rxjs';
import { toScrapeError } from '../errors/scrape-error.js';
import { writeTo, type OnError, type Session } from '../index.js';
import type { CliContext } from './context.js';
import { EXIT, exitCodeOf } from './exit.js';
import { openSession, type SessionFlags } from './flags/session.js';
import { openOutput, type OutputFlags } from './output/destination.js';
import { progressOf, summaryOf, type JobStats } from './output/job-stats.js';
import type { View } from './output/view.js';

const DRAINING = 'Finishing the pages in progress. Press Ctrl-C again to stop immediately.';

/** How long a slow reader still gets after the second Ctrl-C. */
const FLUSH_TIMEOUT_MS = 1000;

/** What a subcommand's pipeline is built from. */
export interface Job {
  readonly session: Session;
  readonly stats: JobStats;
  /** Writes records, and completes when they are out. A failure to write ends the whole job. */
  readonly write: OperatorFunction<object, never>;
  /** Reports a failure, after which the job goes on. */
  readonly onError: OnError;
  /** Completes as soon as the output can take more. */
  readonly ready$: Observable<never>;
  /** Emits at the first Ctrl-C, and to whoever asks later. */
  readonly drain$: Observable<unknown>;
  readonly isDraining: () => boolean;
}

/** What a subcommand wants done. */
export interface Plan {
  /** The URLs that the user named, which `--cookie` is for. */
  readonly urls: readonly string[];
  readonly view: View;
  /** What the summary counts as done. Default: `page`. */
  readonly unit?: JobStats['unit'];
  /** Whether it goes on with an earlier run, whose output must stay even if there is nothing to add. */
  readonly isResumed?: boolean;
  readonly work: (job: Job) => Observable<unknown>;
}

/** Runs a plan with its session, output, progress and signals, and sets the exit code. */
export async function runJob(cli: CliContext, flags: SessionFlags & OutputFlags, plan: Plan): Promise<void> {
  const { io, status } = cli;
  const output = openOutput(flags, plan.view, cli);
  const session = await openSession(flags, plan.urls);
  const stats: JobStats = { unit: plan.unit ?? 'page', done: 0, records: 0, failures: 0, retries: 0 };
  const latch = () => new ReplaySubject<void>(1);
  const drain$ = latch();
  const stop$ = latch();
  const aborted$ = latch();
  const startedAt = Date.now();
  const state: { signal?: number; fatal?: number; isPipeClosed?: true } = {};

  function abort(thrown: unknown): [] {
    const error = toScrapeError(thrown);
    if (error.code === 'closed') state.isPipeClosed = true;
    else if (state.fatal === undefined) status.fail(error);
    state.fatal ??= exitCodeOf(error);
    aborted$.next();
    return [];
  }

  const listeners = io.signals$.subscribe((signal) => {
    const step$ = state.signal ? stop$ : drain$;
    state.signal ??= EXIT[signal];
    step$.next();
  });
  // Not at once, as there may be nothing to wait for.
  listeners.add(drain$.pipe(delay(100)).subscribe(() => status.note(DRAINING)));
  listeners.add(session.events$.subscribe(({ type }) => (stats.retries += Number(type === 'retry'))));
  listeners.add(status.follow(() => progressOf(stats, Date.now() - startedAt)));

  const job: Job = {
    session,
    stats,
    drain$,
    isDraining: () => !!state.signal,
    ready$: output.ready$,
    onError(error) {
      // A request that was never sent, because of Ctrl-C, has not failed.
      if (state.signal && error.code === 'closed') return;
      stats.failures++;
      status.fail(error);
    },
    write: (records$) =>
      records$.pipe(
        writeTo({ write: output.write }, { onError: abort }),
        tap(() => stats.records++),
        ignoreElements(),
      ),
  };

  const until = (work$: Observable<unknown>, end$: Observable<unknown>) =>
    firstValueFrom(work$.pipe(takeUntil(end$), catchError(abort), ignoreElements(), endWith(0)));

  const work$ = defer(() => plan.work(job));
  await until(work$, merge(stop$, aborted$));
  await session.close();
  const warnIncomplete = () =>
    status.warn('the program reading stdout has stalled, so the output is incomplete');
  const producedNothing = stats.records === 0 && !stats.hasSucceeded;
  // A run that came to nothing leaves an earlier run's file alone.
  if (stats.failures === 0 && !state.signal && !state.fatal && !plan.isResumed) {
    try {
      output.open?.();
    } catch (thrown) {
      abort(thrown);
    }
  }
  // Only a second signal cuts the wait for a slow reader.
  await until(from(output.close()), stop$.pipe(delay(FLUSH_TIMEOUT_MS), tap(warnIncomplete)));
  listeners.unsubscribe();

  if (!state.isPipeClosed && state.fatal !== EXIT.usage)
    status.note(summaryOf(stats, Date.now() - startedAt, flags.out));
  const outcome = stats.failures === 0 ? EXIT.ok : producedNothing ? EXIT.failed : EXIT.partial;
  cli.exit(state.isPipeClosed ? (state.signal ?? EXIT.ok) : (state.fatal ?? state.signal ?? outcome));
}
