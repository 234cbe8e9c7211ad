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
import { EXIT, exitCodeOf } from './exit.js';
import { openSession, type SessionFlags } from './flags/session.js';
import { openOutput, type OutputFlags } from './output/destination.js';
import { progressOf, summaryOf, type Tally } from './output/tally.js';
import type { View } from './output/view.js';
import type { Shell } from './shell.js';

const DRAINING = 'Finishing the pages in flight. Press Ctrl-C again to stop at once.';

/** How long a slow reader still gets after the second Ctrl-C. */
const LAST_CALL_MS = 1000;

/** What a subcommand's pipeline is built from. */
export interface Job {
  readonly session: Session;
  readonly tally: Tally;
  /** Writes records, and completes when they are out. A failure to write ends the whole job. */
  readonly keep: OperatorFunction<object, never>;
  /** Creates or replaces the output file without waiting for a record. */
  readonly openOutput: () => void;
  /** Reports a failure, after which the job goes on. */
  readonly onError: OnError;
  /** Completes as soon as the output can take more. */
  readonly room$: Observable<never>;
  /** Emits at the first Ctrl-C, and to whoever asks later. */
  readonly drain$: Observable<unknown>;
  readonly isDraining: () => boolean;
}

/** What a subcommand wants done. */
export interface Plan {
  /** The URLs that the user named, which `--cookie` is for. */
  readonly urls: readonly string[];
  readonly view: View;
  /** What the tally counts as done. Default: `page`. */
  readonly unit?: Tally['unit'];
  readonly work: (job: Job) => Observable<unknown>;
}

/** Runs a plan with its session, output, progress and signals, and sets the exit code. */
export async function runJob(shell: Shell, flags: SessionFlags & OutputFlags, plan: Plan): Promise<void> {
  const { io, status } = shell;
  const output = openOutput(flags, plan.view, shell);
  const session = await openSession(flags, plan.urls);
  const tally: Tally = { unit: plan.unit ?? 'page', done: 0, records: 0, failures: 0, retries: 0 };
  const latch = () => new ReplaySubject<void>(1);
  const [drain$, stop$, aborted$] = [latch(), latch(), latch()];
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
  listeners.add(session.events$.subscribe(({ type }) => (tally.retries += Number(type === 'retry'))));
  listeners.add(status.follow(() => progressOf(tally, Date.now() - startedAt)));

  const job: Job = {
    session,
    tally,
    drain$,
    isDraining: () => !!state.signal,
    room$: output.room$,
    onError(error) {
      // A request that was never sent, because of Ctrl-C, has not failed.
      if (state.signal && error.code === 'closed') return;
      tally.failures++;
      status.fail(error);
    },
    openOutput() {
      try {
        output.open?.();
      } catch (thrown) {
        abort(thrown);
      }
    },
    keep: (records$) =>
      records$.pipe(
        writeTo({ write: output.write }, { onError: abort }),
        tap(() => tally.records++),
        ignoreElements(),
      ),
  };

  const until = (work$: Observable<unknown>, end$: Observable<unknown>) =>
    firstValueFrom(work$.pipe(takeUntil(end$), catchError(abort), ignoreElements(), endWith(0)));

  const work$ = defer(() => plan.work(job));
  await until(work$, merge(stop$, aborted$));
  await session.close();
  const cutShort = () => status.warn('the reader of stdout is not reading, so the output is incomplete');
  const isBarren = tally.records === 0 && !tally.hasSucceeded;
  // A run that came to nothing leaves an earlier run's file alone.
  if (tally.failures === 0 && !state.signal && !state.fatal) job.openOutput();
  // Only a second signal cuts the wait for a slow reader.
  await until(from(output.close()), stop$.pipe(delay(LAST_CALL_MS), tap(cutShort)));
  listeners.unsubscribe();

  if (!state.isPipeClosed && state.fatal !== EXIT.usage)
    status.note(summaryOf(tally, Date.now() - startedAt, flags.out));
  const outcome = tally.failures === 0 ? EXIT.ok : isBarren ? EXIT.failed : EXIT.partial;
  shell.exit(state.isPipeClosed ? (state.signal ?? EXIT.ok) : (state.fatal ?? state.signal ?? outcome));
}
