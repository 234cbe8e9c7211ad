import type { CookieJar } from './cookies/jar.js';
import type { Keyring } from './credentials/keyring.js';
import type { Happening } from './events.js';
import type { Hop } from './hop.js';
import type { Settings } from './settings.js';

/** What a session lends to its policies. */
export interface Context extends Settings {
  readonly jar: CookieJar | undefined;
  readonly keyring: Keyring;
  /** The `Session` that makes the requests of the login at this place in `auth`. */
  readonly sessionFor: (index: number) => unknown;
  readonly emit: (happening: Happening) => void;
  /** The hop as it would go out now, with its cookies and credentials. */
  readonly sign: (hop: Hop) => Hop;
}
