import { from, map, of, type Observable } from 'rxjs';
import type { output, ZodSafeParseResult, ZodType } from 'zod';
import { inPage, messageOf, ScrapeError, toScrapeError } from '../errors/scrape-error.js';
import { is } from '../options/rules.js';

const SHOWN_ISSUES = 5;

export const schemaRule = is.like('a zod schema', 'safeParse');

/** zod tells that a schema is async only by throwing, after it has started the step. That should happen once. */
const asyncSchemas = new WeakSet<ZodType>();

/** A value as its schema parses it. It is synchronous unless the schema has an async step. */
export function parseWithSchema<S extends ZodType>(
  schema: S,
  value: unknown,
  url?: string,
  item?: number,
): Observable<output<S>> {
  const unwrap = (result: ZodSafeParseResult<output<S>>): output<S> => {
    if (result.success) return result.data;
    throw validationError(result.error, url, item);
  };
  try {
    if (!asyncSchemas.has(schema)) return of(schema.safeParse(value)).pipe(map(unwrap));
  } catch (thrown) {
    // A schema that threw for another reason will again.
    if (messageOf(thrown).includes('parseAsync')) asyncSchemas.add(schema);
  }
  const parsing = schema
    .safeParseAsync(value)
    .catch((thrown: unknown) => Promise.reject(toScrapeError(thrown, url)));
  return from(parsing).pipe(map(unwrap));
}

/** zod's issues in one line. The whole `ZodError` is the cause. */
export function validationError(
  cause: { issues: readonly { path: PropertyKey[]; message: string }[] },
  url?: string,
  item?: number,
): ScrapeError {
  const issues = cause.issues.map(({ path, message }) => ({ field: pathOf(path), message }));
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

const pathOf = (path: PropertyKey[]): string =>
  path
    .map((step) => (typeof step === 'number' ? `[${step}]` : `.${String(step)}`))
    .join('')
    .replace(/^\./, '');
