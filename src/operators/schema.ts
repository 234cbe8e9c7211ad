import type { StandardSchemaV1 } from '@standard-schema/spec';
import { catchError, defer, from, map, of, type Observable } from 'rxjs';
import type { output, ZodType } from 'zod';
import { inPage, messageOf, ScrapeError, toScrapeError } from '../errors/scrape-error.js';
import { rule } from '../options/rules.js';
import { isRecord } from '../util/is-record.js';

/** What a schema gives. It is also written with zod's own `output`, which code that is generic in a zod schema expects. */
export type SchemaOutput<S extends StandardSchemaV1> = output<S> &
  (S extends { _zod: unknown } ? unknown : StandardSchemaV1.InferOutput<S>);

type Result = StandardSchemaV1.Result<unknown>;

const SHOWN_ISSUES = 5;

// An ArkType schema is a function.
const standardOf = (value: unknown) => (value as Partial<StandardSchemaV1> | undefined)?.['~standard'];

/** zod offers the standard only from 3.24 on. */
const isZod = (value: unknown): value is ZodType =>
  isRecord(value) && typeof value.safeParse === 'function' && (standardOf(value)?.vendor ?? 'zod') === 'zod';

export const schemaRule = rule(
  'a zod schema, or another Standard Schema',
  (value) => isZod(value) || typeof standardOf(value)?.validate === 'function',
);

/** zod tells that a schema is async only by throwing, after it has started the step. That should happen once. */
const asyncSchemas = new WeakSet<ZodType>();

/**
 * Runs a schema, and returns a promise only if the schema is async. zod is called directly: through the standard it
 * gives no `ZodError`, and runs an async step twice for every value.
 */
export function runSchema(schema: StandardSchemaV1, value: unknown): Result | Promise<Result> {
  if (!isZod(schema)) return schema['~standard'].validate(value);
  const toResult = (parsed: ReturnType<ZodType['safeParse']>): Result =>
    parsed.success ? { value: parsed.data } : parsed.error;
  try {
    if (!asyncSchemas.has(schema)) return toResult(schema.safeParse(value));
  } catch (thrown) {
    if (!/parseAsync|synchronous parse/.test(messageOf(thrown))) throw thrown;
    asyncSchemas.add(schema);
  }
  return schema.safeParseAsync(value).then(toResult);
}

/** A value as its schema parses it. It is synchronous unless the schema has an async step. */
export function parseWithSchema<S extends StandardSchemaV1>(
  schema: S,
  value: unknown,
  url?: string,
  item?: number,
): Observable<SchemaOutput<S>> {
  return defer(() => {
    const result = runSchema(schema, value);
    return 'then' in result ? from(result) : of(result);
  }).pipe(
    catchError((thrown: unknown) => {
      throw toScrapeError(thrown, url);
    }),
    map((result) => {
      if (result.issues) throw validationError(result, url, item);
      return result.value as SchemaOutput<S>;
    }),
  );
}

/** A schema's issues in one line. The cause is zod's `ZodError`, or the `{ issues }` of another library. */
export function validationError(
  cause: StandardSchemaV1.FailureResult,
  url?: string,
  item?: number,
): ScrapeError {
  const issues = Array.from(cause.issues, ({ path = [], message }) => ({ field: pathOf(path), message }));
  const lines = issues
    .slice(0, SHOWN_ISSUES)
    .map(({ field, message }) => (field ? `field "${field}": ${message}` : message));
  if (issues.length > SHOWN_ISSUES) lines.push(`${issues.length - SHOWN_ISSUES} more`);
  const where = `${inPage(url)}${item === undefined ? '' : ` (item ${item})`}`;
  return new ScrapeError('validation', `${lines.join('; ')}${where}`, {
    url,
    cause,
    field: issues[0]?.field || undefined,
  });
}

const pathOf = (path: readonly (PropertyKey | StandardSchemaV1.PathSegment)[]): string =>
  Array.from(path, (step) => (typeof step === 'object' ? step.key : step))
    .map((step) => (typeof step === 'number' ? `[${step}]` : `.${String(step)}`))
    .join('')
    .replace(/^\./, '');
