import type { Rules } from '../options/check.js';
import { is } from '../options/rules.js';

const RESOURCES = ['image', 'media', 'font', 'stylesheet'] as const;

/** Options of {@link browserTransport}. */
export interface BrowserOptions {
  /** A selector that matches once a page is ready, or one for each URL. Default: wait until the network is quiet. */
  waitFor?: string | ((url: string) => string | undefined);
  /** The longest wait for a page to be ready. Default: 30,000. */
  waitMs?: number;
  /** Which HTML pages need rendering. The rest come as they were sent. Default: all. */
  when?: (url: string) => boolean;
  /** What a page may not load. Default: `['image', 'media', 'font']`. */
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
  skip: is.listOf(is.oneOf(...RESOURCES)),
  executablePath: is.text,
  sandbox: is.boolean,
};
