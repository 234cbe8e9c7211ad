import { randomUUID } from 'node:crypto';
import type { ErrorCode } from '../../errors/codes.js';
import { redact } from '../../errors/redact.js';
import { ScrapeError, type ErrorDetails } from '../../errors/scrape-error.js';
import { omitUndefined } from '../../util/omit-undefined.js';
import { settingsOf, type BaseEvent, type BaseWatch } from '../watch.js';

type StoredError = ErrorDetails & { code: ErrorCode; message: string; status?: number };

/** An event as JSON. It is part of the store's format: only ever add to it. */
export interface OutboxEntry {
  readonly id: string;
  readonly type: string;
  readonly at: number;
  /** The watch as it was then, without the secrets in its URL. */
  readonly watch: BaseWatch;
  readonly error?: StoredError;
}

/** An event that waits for `each`, in the form that is offered and the form that is saved. */
export interface Pending<Event> {
  readonly event: Event & { readonly id: string };
  readonly entry: OutboxEntry;
  /** The length of the entry's JSON. */
  readonly size: number;
}

// JSON cannot hold the patterns in `ignore`.
const storedWatch = (watch: BaseWatch): BaseWatch =>
  ({ ...watch, url: redact(String(watch.url)), ignore: undefined }) as BaseWatch;

const storedError = ({ code, message, url, retryable, status, timeout, field }: ScrapeError): StoredError =>
  omitUndefined({ code, message, url, retryable, status, timeout, field });

/** Gives a new event its id. */
export function toPending<Event extends BaseEvent>(given: Event): Pending<Event> {
  const event = { ...given, id: randomUUID() };
  const { watch, error } = given;
  // A watch that was refused may be anything.
  const entry = {
    ...event,
    watch: storedWatch(Object(watch) as BaseWatch),
    error: error && storedError(error),
  };
  return { event, entry, size: JSON.stringify(entry).length };
}

/** An event from an earlier run. It gets the caller's own watch, unless that has been edited since. */
export function restorePending<Event extends BaseEvent>(
  entry: OutboxEntry,
  watch: BaseWatch,
): Pending<Event> {
  const isUnedited = settingsOf(storedWatch(watch)) === settingsOf(entry.watch);
  const event = {
    ...entry,
    ...(isUnedited && { watch }),
    ...(entry.error && { error: toError(entry.error) }),
  };
  return { event: event as Event & { id: string }, entry, size: JSON.stringify(entry).length };
}

const toError = ({ code, message, status, ...details }: StoredError): ScrapeError =>
  Object.assign(new ScrapeError(code, message, details), omitUndefined({ status }));
