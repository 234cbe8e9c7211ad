import { checkOptions, type Rules } from '../options/check.js';

/** A reader's checked options. `map(reader)` passes an index in their place, which counts as none. */
export function optionsOf<Options extends object>(
  owner: string,
  given: Options | number | undefined,
  rules: Rules<NoInfer<Options>>,
): Partial<Options> {
  if (given === undefined || typeof given === 'number') return {};
  checkOptions(owner, given, rules);
  return given;
}
