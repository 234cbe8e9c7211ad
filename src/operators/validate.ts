import type { StandardSchemaV1 } from '@standard-schema/spec';
import { tap, type OperatorFunction } from 'rxjs';
import { mergeLimited } from '../concurrency/merge-limited.js';
import { checkOption, checkOptions } from '../options/check.js';
import { isRecord } from '../util/is-record.js';
import { itemRules, skipOnError, type ItemOptions } from './on-error.js';
import { provenance } from './provenance.js';
import { parseWithSchema, schemaRule, type SchemaOutput } from './schema.js';

/**
 * Passes each value through a schema, in order, and emits what the schema gives. It takes a zod schema or any other
 * Standard Schema, such as valibot's or ArkType's, and async ones too.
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
export function validate<S extends StandardSchemaV1>(
  schema: S,
  options: ItemOptions = {},
): OperatorFunction<unknown, SchemaOutput<S>> {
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
