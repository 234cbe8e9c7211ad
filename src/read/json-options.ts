import type { Rules } from '../options/check.js';
import { is } from '../options/rules.js';

/** How to read JSON. */
export interface JsonOptions {
  /**
   * How to represent an integer above 2^53, such as the id 7312345678901234567. Smaller ones are always numbers.
   * Default: `'number'`, which rounds it as `JSON.parse` does.
   */
  bigIntegers?: 'number' | 'string' | 'bigint';
}

export const jsonRules: Rules<JsonOptions> = { bigIntegers: is.oneOf('number', 'string', 'bigint') };
