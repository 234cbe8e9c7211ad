import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { MonoTypeOperatorFunction, Observable } from 'rxjs';
import type { ScrapeError } from '../errors/scrape-error.js';
import type { Target } from '../http/target.js';
import type { ItemOptions } from '../operators/on-error.js';
import type { SchemaOutput } from '../operators/schema.js';
import type { Sink } from '../operators/write-to.js';
import type { FieldPath, Query } from './records/query.js';
import type { Key } from './records/rows.js';

/** Options of `store.collection`. */
export interface CollectionOptions<S extends StandardSchemaV1> {
  /** A zod schema or another Standard Schema, with no async step. Every record passes through it on its way in and out. */
  schema: S;
  /** The field that tells one record from another, or a function that makes a key. */
  key: FieldPath<SchemaOutput<S>> | ((item: SchemaOutput<S>) => Key);
  /** The fields that `search` looks in. Changing them rebuilds the index. Default: as the file has them. */
  search?: readonly FieldPath<SchemaOutput<S>>[];
  /** The page that a record is scraped from, for `skipFresh`. Default: its `url`, or a key that is a URL. */
  url?: FieldPath<SchemaOutput<S>> | ((item: SchemaOutput<S>) => string | URL | undefined);
}

/** Records of one kind. As a sink for `writeTo`, it inserts a record or replaces the one with its key. */
export interface Collection<T, Input = T> extends Sink<Input> {
  /** Completes once the item is committed. `writeTo` calls it for you. */
  readonly write: (item: Input) => Observable<never>;
  get(key: Key): T | undefined;
  /** Whether there was such a record. */
  delete(key: Key): boolean;
  /** When a record was first written, last written, and last written with a difference. */
  times(key: Key): { firstSeen: Date; lastScraped: Date; lastChanged: Date } | undefined;
  count(query?: Query<T>): number;
  /** Emits the records that match, reading each only as its turn comes. */
  list(query?: Query<T> & ItemOptions): Observable<T>;
  /** `list` for a slow consumer, which pulls each record when it is ready. */
  iterate(query?: Query<T> & ItemOptions): Iterable<T>;
  /** `list` of the records that hold every word of `text`, best match first. */
  search(text: string, query?: Omit<Query<T>, 'search'> & ItemOptions): Observable<T>;
  /** Emits the records that match, and again whenever they differ, whichever process changed them. */
  live(query?: Query<T> & ItemOptions): Observable<T[]>;
  /** Emits the records last scraped at least `maxAgeMs` ago, oldest first. */
  stale(options: { maxAgeMs: number; limit?: number } & ItemOptions): Observable<T>;
  /** Drops the targets whose URL has a record scraped less than `maxAgeMs` ago. */
  skipFresh<Given extends Target>(options: { maxAgeMs: number }): MonoTypeOperatorFunction<Given>;
  /** Emits the records that the schema no longer accepts, as they were stored. */
  misfits(): Observable<{ key: string; value: unknown; error: ScrapeError }>;
}
