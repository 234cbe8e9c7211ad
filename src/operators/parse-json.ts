import { defer, of, type OperatorFunction } from 'rxjs';
import type { output, ZodType } from 'zod';
import { mergeLimited } from '../concurrency/merge-limited.js';
import type { ScrapeResponse } from '../errors/scrape-error.js';
import { checkOptions } from '../options/check.js';
import { itemRules, skipOnError, type ItemOptions } from './on-error.js';
import { jsonOf } from './parsed.js';
import { parseWithSchema, schemaRule } from './schema.js';

/**
 * Parses each page as JSON, whatever its label, and passes it through a zod schema if one is given.
 * An HTML page fails as `wrong-content-type`, and malformed JSON as `invalid-document`.
 *
 * ```text
 * pages   -a--b-|
 * values  -A--B-|
 * ```
 *
 * @example
 * session.request(url).pipe(parseJson(z.object({ items: z.array(Product) })), mergeMap(({ items }) => items));
 */
export function parseJson<S extends ZodType>(
  schema: S,
  options?: ItemOptions,
): OperatorFunction<ScrapeResponse, output<S>>;
export function parseJson(options?: ItemOptions): OperatorFunction<ScrapeResponse, unknown>;
export function parseJson(
  first?: ZodType | ItemOptions,
  second?: ItemOptions,
): OperatorFunction<ScrapeResponse, unknown> {
  const schema = schemaRule.test(first) ? (first as ZodType) : undefined;
  const options = (schema ? second : ((first as ItemOptions | undefined) ?? second)) ?? {};
  checkOptions('parseJson', options, itemRules);
  const parse = (page: ScrapeResponse) =>
    schema ? parseWithSchema(schema, jsonOf(page), page.url) : of(jsonOf(page));
  return mergeLimited((page) => defer(() => parse(page)).pipe(skipOnError(options.onError)), {
    concurrency: 1,
  });
}
