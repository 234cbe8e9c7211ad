import type { OnError } from './scrape-error.js';

/** The report of last resort, for steps that go on past a failure and must not hide it. */
export const warn: OnError = (error) =>
  process.emitWarning(error.message, { type: error.name, code: error.code });
