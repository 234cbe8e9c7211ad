import type { Command } from 'commander';
import type { Transport } from '../../index.js';
import { usageError } from '../exit.js';
import { as } from './values.js';

export interface BrowserFlags {
  browser?: true;
  waitFor?: string;
  wait?: number;
  onlyIfNeeded?: true;
  scroll?: true;
  click?: string;
  maxRounds?: number;
  /** `false` with `--no-sandbox`. */
  sandbox?: boolean;
  warnUnmatched?: boolean;
}

export const addBrowserFlags = (command: Command): Command =>
  command
    .optionsGroup('Browser (needs playwright-core and Chromium):')
    .option('--browser', 'render pages in Chromium (implied by --wait-for, --scroll and --click)')
    .option('--wait-for <css>', 'wait until this selector matches (default: until the network is idle)')
    .option('--scroll', 'scroll down until no more content loads')
    .option('--click <css>', 'click a "load more" button until no more content loads')
    .option('--max-rounds <n>', 'maximum number of times to scroll or click (default: 200)', as.positiveCount)
    .option(
      '--wait <time>',
      'time limit for a page to be ready, and for loading more (default: 30s)',
      as.positiveDuration,
    )
    .option('--only-if-needed', 'render a page only if --wait-for does not match its original HTML')
    .option('--no-sandbox', "turn off Chromium's sandbox, which some containers do not support");

/** The transport that the flags ask for, if any. Playwright is loaded only then. */
export async function browserOf(flags: BrowserFlags): Promise<Transport | undefined> {
  const { browser, waitFor, wait: waitMs, onlyIfNeeded, scroll, click, maxRounds, warnUnmatched } = flags;
  if (onlyIfNeeded && waitFor === undefined) throw usageError('--only-if-needed needs --wait-for');
  if (maxRounds && !scroll && click === undefined) throw usageError('--max-rounds needs --scroll or --click');
  if ((browser ?? waitFor ?? scroll ?? click) === undefined) {
    if (waitMs) throw usageError('--wait needs --browser; for the time between requests, give --delay');
    return undefined;
  }
  const { browserTransport } = await import('../../browser/index.js');
  const sandbox = flags.sandbox === false ? false : undefined;
  return browserTransport({
    waitFor,
    waitMs,
    onlyIfNeeded,
    scroll,
    click,
    maxRounds,
    sandbox,
    warnUnmatched,
  });
}
