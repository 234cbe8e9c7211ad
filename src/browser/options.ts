import { isRegExp } from 'node:util/types';
import type { UnmatchedOptions } from '../operators/unmatched-selectors.js';
import type { Rules } from '../options/check.js';
import { is, rule } from '../options/rules.js';

const RESOURCES = ['image', 'media', 'font', 'stylesheet'] as const;

// eslint-disable-next-line @typescript-eslint/ban-ts-comment -- in this form it reaches the declaration file
/** @ts-ignore playwright-core is an optional peer. */
type PlaywrightPage = import('playwright-core').Page;

/** Options of {@link browserTransport}. A page goes through `waitFor`, `act`, and `scroll` and `click`, in that order. */
export interface BrowserOptions extends UnmatchedOptions {
  /** A selector that matches once a page is ready, or one for each URL. Default: wait until the network is quiet. */
  waitFor?: string | ((url: string) => string | undefined);
  /** The longest time for each step: getting ready, `act`, and loading more. Default: 30,000. */
  waitMs?: number;
  /** Which HTML pages need rendering. The rest come as they were sent. Default: all. */
  when?: (url: string) => boolean;
  /** Render a page only if `waitFor` does not match it as it was sent. Default: `false`. */
  onlyIfNeeded?: boolean;
  /** Gets Playwright's page once it is ready, to do anything else with it. */
  act?: (page: PlaywrightPage) => unknown;
  /** Scroll to the bottom until nothing more comes. Default: `false`. */
  scroll?: boolean;
  /** A selector for a "load more" button, which is clicked until it is gone or nothing more comes. */
  click?: string;
  /** The most times to scroll and click. Default: 200, with a process warning if that is not enough. */
  maxRounds?: number;
  /** How long a page must stay the same, once its requests are answered, for nothing more to be coming. Default: 1500. */
  settleMs?: number;
  /** Keep in `page.responses` the JSON replies to the page's own requests whose URL has this text or matches this RegExp. */
  responses?: string | RegExp;
  /** Put a PNG of the whole page in `page.screenshot`. Default: `false`. */
  screenshot?: boolean;
  /** What a page may not load. Default: `['image', 'media', 'font']`, or with `screenshot` only `['media']`. */
  skip?: readonly (typeof RESOURCES)[number][];
  /** The browser to run. Default: `CHROMIUM_PATH`, or else Chromium or Chrome on `PATH`. */
  executablePath?: string;
  /** Whether Chromium's sandbox is on. Default: yes, unless the process runs as root, where it cannot be. */
  sandbox?: boolean;
}

export const browserRules: Rules<BrowserOptions> = {
  waitFor: is.either(is.text, is.function),
  waitMs: is.positiveDuration,
  when: is.function,
  onlyIfNeeded: is.boolean,
  act: is.function,
  scroll: is.boolean,
  click: is.text,
  maxRounds: is.positiveCount,
  settleMs: is.positiveDuration,
  responses: rule(
    'a RegExp, or a part of a URL with no "*"',
    (value) => isRegExp(value) || (typeof value === 'string' && !value.includes('*')),
  ),
  screenshot: is.boolean,
  warnUnmatched: is.boolean,
  skip: is.listOf(is.oneOf(...RESOURCES)),
  executablePath: is.text,
  sandbox: is.boolean,
};
