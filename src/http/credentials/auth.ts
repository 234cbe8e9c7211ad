import type { Observable } from 'rxjs';
import { ScrapeError, type ScrapeResponse } from '../../errors/scrape-error.js';
import { is } from '../../options/rules.js';
import type { LoginState } from './login-state.js';

/** A way to log in, for `createSession({ auth })`. Make one with `formLogin`, `bearerAuth` or a similar function. */
export interface Auth {
  /** The only origins that its credentials are sent to. */
  readonly origins: readonly string[];
  /** @internal Secrets are kept in closures, so that logging the options shows none. */
  readonly headers?: (loginState: LoginState | undefined) => Readonly<Record<string, string>> | undefined;
  /** @internal */
  readonly query?: () => { name: string; value: string };
  /** @internal */
  readonly login?: Login;
}

/** The part of an `Auth` that logs in and renews the login. Its `Client` is a `Session`, which imports this file. */
export interface Login<Client = never> {
  /** Names its login state in a jar and a saved file, so it holds no secret. */
  readonly key: string;
  /** The origins to which its requests may send a body. */
  readonly recipients: readonly string[];
  /** Whether it lives in cookies, as opposed to a token. */
  readonly usesCookies: boolean;
  /** Logs in or renews. The requests of this session do not wait for it. */
  readonly run: (
    session: Client,
    previous: LoginState | undefined,
    renewal: Renewal,
  ) => Observable<LoginState>;
  /** Whether a response other than 401 says that the login has expired. */
  readonly isLoggedOut?: (response: ScrapeResponse, loginState: LoginState) => boolean;
}

/** What a login needs in order not to lose a refresh token that works only once. */
export interface Renewal {
  /** Lets a request that spends the token finish, even when nobody waits for it any more. */
  readonly runToEnd: <T>(request$: Observable<T>) => Observable<T>;
  /** Stores the new token at once, in case the rest of the answer is unusable. */
  readonly keepRefreshToken: (refreshToken: string) => void;
}

/** The site rejected the credentials, so that trying again could lock the account. */
export class CredentialsRejected extends ScrapeError {}

const oneAuth = {
  expects: 'a way to log in, such as formLogin() or bearerAuth()',
  test: (value: unknown) => Array.isArray((value as Partial<Auth> | null | undefined)?.origins),
};

export const authRule = is.either(oneAuth, is.listOf(oneAuth));
