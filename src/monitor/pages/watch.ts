import { isRegExp } from 'node:util/types';
import type { ScrapeError } from '../../errors/scrape-error.js';
import type { Selectors } from '../../fields/field.js';
import { compileSelector } from '../../markup/selector.js';
import type { Rules } from '../../options/check.js';
import { is, rule } from '../../options/rules.js';
import { baseWatchRules, type BaseWatch } from '../watch.js';

/** One page whose text to follow. Given another `url`, `selector` or `ignore`, it starts afresh. */
export interface PageWatch extends BaseWatch {
  /** The part to watch: every match of the first selector that has any. Default: the whole page. */
  readonly selector?: Selectors;
  /** What changes without meaning anything: selectors of elements, and patterns of text. */
  readonly ignore?: string | RegExp | readonly (string | RegExp)[];
}

/** What `monitorPages` emits. `at` is the session scheduler's time, in milliseconds. */
export type PageEvent = {
  readonly watch: PageWatch;
  readonly at: number;
  /** The watched text, with a line for each paragraph, heading, list item or table row. */
  readonly text?: string;
  /** The lines that went, after `- `, and those that came, after `+ `, in at most 10,000 characters. */
  readonly diff?: string;
  readonly error?: ScrapeError;
} & (
  | { readonly type: 'first'; readonly text: string }
  | { readonly type: 'changed'; readonly text: string; readonly diff: string }
  | { readonly type: 'failed'; readonly error: ScrapeError }
);

const ignoreRule = is.either(
  { ...is.text, expects: 'a selector', inspect: (_, __, css) => void compileSelector(css as string) },
  rule('a RegExp', isRegExp),
);

export const pageWatchRules: Rules<PageWatch> = {
  ...baseWatchRules,
  ignore: is.either(ignoreRule, is.listOf(ignoreRule)),
};
