import type { ScrapeError } from '../../errors/scrape-error.js';

/** A hop that was answered as if logged out. */
interface Refusal {
  readonly method: string;
  /** Whether its login had served other requests, and so has expired. */
  readonly hadWorked: boolean;
  /** Marks the login for renewal, unless that has happened already. */
  readonly discard: () => void;
}

/** Carries a login failure from `logins` up to `loginReplay`, without triggering the retries between them. */
export class LoginSignal extends Error {
  constructor(
    readonly error: ScrapeError,
    readonly refusal?: Refusal,
  ) {
    super(error.message);
  }
}
