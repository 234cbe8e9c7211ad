import { isRegExp } from 'node:util/types';
import { toScrapeError, type ScrapeError } from '../errors/scrape-error.js';
import { compileSelectors, type Selectors } from '../fields/field.js';
import { checkOption, invalidOption, type Rules } from '../options/check.js';
import { is, rule } from '../options/rules.js';

/** What the watches of prices and of pages have in common. */
export interface BaseWatch {
  /** Names the watch in its history. */
  readonly id: string;
  readonly url: string | URL;
  readonly selector?: Selectors;
  /** Default: the monitor's. */
  readonly everyMs?: number;
  /** Default: the monitor's. */
  readonly confirmations?: number;
  /** Stops the checks, but keeps the state and still delivers pending events. Default: `false`. */
  readonly paused?: boolean;
}

/** What the events of both monitors have in common. */
export interface BaseEvent<W extends BaseWatch = BaseWatch> {
  readonly type: string;
  readonly watch: W;
  readonly at: number;
  readonly error?: ScrapeError;
}

export const baseWatchRules: Rules<BaseWatch> = {
  id: is.required(is.text),
  url: is.required(is.url),
  selector: is.either(is.text, is.listOf(is.text)),
  everyMs: is.positiveDuration,
  confirmations: is.positiveCount,
  paused: is.boolean,
};

const listRule = rule('an array of watches, or an Observable of such arrays', Array.isArray);

/** Separates the valid watches from the others, so that one bad entry in a live list stops no other. */
export function partitionWatches<W extends BaseWatch>(owner: string, list: readonly W[], rules: Rules<W>) {
  checkOption(owner, 'watches', list, listRule);
  const watchRule = is.group(rules);
  const valid = new Map<string, W>();
  const invalid = list.flatMap((watch, index) => {
    const name = `watches[${index}]`;
    try {
      checkOption(owner, name, watch, watchRule);
      if (watch.selector) compileSelectors(owner, watch.selector);
      if (valid.has(watch.id))
        throw invalidOption(owner, `${name}.id`, `repeats "${watch.id}"; each watch needs a unique id`);
      valid.set(watch.id, watch);
      return [];
    } catch (thrown) {
      return { watch, error: toScrapeError(thrown) };
    }
  });
  return { valid, invalid };
}

/** A watch as text, for telling whether it was edited. JSON alone would make every RegExp `{}`. */
export const settingsOf = (watch: object): string =>
  JSON.stringify(
    Object.entries(watch)
      .filter(([, value]) => value !== undefined)
      .sort(([a], [b]) => (a < b ? -1 : 1)),
    (_, value: unknown) => (isRegExp(value) ? String(value) : value),
  );
