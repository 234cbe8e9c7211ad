import { tap, type OperatorFunction } from 'rxjs';
import type { output, ZodType } from 'zod';
import { mergeLimited } from '../concurrency/merge-limited.js';
import { checkOption, checkOptions } from '../options/check.js';
import { isRecord } from '../util/is-record.js';
import { itemRules, skipOnError, type ItemOptions } from './on-error.js';
import { provenance } from './provenance.js';
import { parseWithSchema, schemaRule } from './schema.js';

/**
 * Passes each value through a zod schema, in order, and emits what the schema gives. Async refinements work.
 * A value that does not fit fails as `validation`, naming its fields and, after `extract`, its page.
 *
 * ```text
 * values  -a--x--b-|
 * output  -a--#          or, with onError:  -a-----b-|
 * ```
 *
 * @example
 * records$.pipe(validate(z.object({ name: z.string().min(1), url: z.httpUrl() })));
 */
export function validate<S extends ZodType>(
  schema: S,
  options: ItemOptions = {},
): OperatorFunction<unknown, output<S>> {
  checkOption('validate', 'schema', schema, schemaRule);
  checkOptions('validate', options, itemRules);
  return mergeLimited(
    (value) => {
      const source = provenance.get(value as object);
      return parseWithSchema(schema, value, source?.url, source?.item).pipe(
        tap((parsed) => source && isRecord(parsed) && provenance.set(parsed, source)),
        skipOnError(options.onError),
      );
    },
    { concurrency: 1 },
  );
}
