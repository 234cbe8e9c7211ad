import type { ScrapeError } from '../../errors/scrape-error.js';

/** A hop that was answered as if logged out. */
interface Refusal {
  readonly method: string;
  /** Whether its ticket had served other requests, and so has expired. */
  readonly hadWorked: boolean;
  /** Has the ticket renewed, unless that has happened already. */
  readonly discard: () => void;
}

/** Carries news of a login from `logins` up to `replays`, past the retries, which are not for it. */
export class LoginSignal extends Error {
  constructor(
    readonly error: ScrapeError,
    readonly refusal?: Refusal,
  ) {
    super(error.message);
  }
}
