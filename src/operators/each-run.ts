import { Observable } from 'rxjs';

/**
 * One run of a crawl or a stream. Its `each` pipeline is subscribed once for every item, so this is how a step in
 * there learns about the run as a whole.
 */
export interface EachRun {
  /** When the crawl began, in milliseconds since 1970, if this run resumes one. */
  resumes?: { startedAt: number };
  /** The value that all subscriptions of the run share under `key`. The first to ask creates it. */
  shared<T>(key: object, create: () => T): T;
  /** Has `action` called when the run completes. If that throws, the run fails. */
  onComplete(action: () => void): void;
  /** For the run's owner to call. */
  complete(): void;
}

let current: EachRun | undefined;

/** The run whose `each` is being subscribed right now. Ask while subscribing: later there is none. */
export const currentRun = (): EachRun | undefined => current;

export function createEachRun(): EachRun {
  const values = new WeakMap<object, unknown>();
  const actions = new Set<() => void>();
  return {
    shared<T>(key: object, create: () => T) {
      if (!values.has(key)) values.set(key, create());
      return values.get(key) as T;
    },
    onComplete: (action) => actions.add(action),
    complete() {
      for (const action of actions) action();
    },
  };
}

/** Calls `work` with `run` as the current one. */
export function inRun<T>(run: EachRun | undefined, work: () => T): T {
  const outer = current;
  current = run;
  try {
    return work();
  } finally {
    current = outer;
  }
}

/** Subscribes to `source` with `run` as the current one. */
export const subscribeInRun = <T>(run: EachRun, source: Observable<T>): Observable<T> =>
  new Observable((subscriber) => inRun(run, () => source.subscribe(subscriber)));
