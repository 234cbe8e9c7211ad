import { chromium } from 'playwright-core';
import { findChromium } from '../../src/browser/find-chromium.js';

/** A Chromium that can reach nothing but loopback. */
export const launchChromium = () =>
  chromium.launch({
    executablePath: findChromium(undefined),
    args: ['--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'],
  });
