import { catchError, defer, map, type Observable } from 'rxjs';
import { toScrapeError, type ScrapeResponse } from '../errors/scrape-error.js';
import type { Auth, Login } from '../http/credentials/auth.js';
import type { LoginState } from '../http/credentials/login-state.js';
import { headerNameRule, headersRule, lowerCased } from '../http/headers.js';
import type { Session } from '../http/session.js';
import { checkOptions, invalidOption } from '../options/check.js';
import { is, rule } from '../options/rules.js';
import { tokensIn } from './json-tokens.js';
import { originsOf, originsRule, originAndPath, webUrlRule, type Origins } from './origins.js';
import { asRejection } from './rejection.js';
import { bearer, toLoginState } from './token.js';

/** Options of {@link jsonLogin}. */
export interface JsonLoginOptions {
  /** Where to post the credentials. */
  url: string | URL;
  /** The credentials, or a function that is called for each login. */
  json: object | (() => object);
  /** The origins that the token is sent to. Default: the origin of `url`. */
  origin?: Origins;
  /** More headers for the login and refresh calls. */
  headers?: Readonly<Record<string, string>>;
  /** The URL for exchanging a refresh token for new tokens. Default: none, so each renewal is a login. */
  refreshUrl?: string | URL;
  /** The body of the refresh request. Default: the refresh token, under the name that it had in the response. */
  refreshJson?: (refreshToken: string) => object;
  /** The path of the token in the response, such as `data.jwt`. Default: common names, up to two objects deep. */
  token?: string;
  /** The path of the refresh token in the response. */
  refreshToken?: string;
  /** A header to send the token in, without a prefix. Default: `Authorization`, with `Bearer` before it. */
  header?: string;
  /** Detects an expired token in a response other than 401. */
  loggedOut?: (response: ScrapeResponse) => boolean;
}

const credentialsRule = rule(
  'an object in which nothing is undefined, or a function',
  (value) =>
    is.function.test(value) || (is.object.test(value) && !Object.values(value as object).includes(undefined)),
);

/**
 * Posts credentials as JSON, and sends the returned token with each request. The token is renewed before it expires and
 * after a 401, with the refresh token if possible, and otherwise by logging in again.
 *
 * @example
 * jsonLogin({ url: 'https://api.example/login', json: { email, password }, refreshUrl: 'https://api.example/refresh' });
 */
export function jsonLogin(options: JsonLoginOptions): Auth {
  checkOptions('jsonLogin', options, {
    url: is.required(webUrlRule),
    json: is.required(credentialsRule),
    origin: originsRule,
    headers: headersRule,
    refreshUrl: webUrlRule,
    refreshJson: is.function,
    token: is.text,
    refreshToken: is.text,
    header: headerNameRule,
    loggedOut: is.function,
  });
  const { url, json, refreshUrl, refreshJson, header, loggedOut } = options;
  if (refreshJson && !refreshUrl) throw invalidOption('jsonLogin', 'refreshJson', 'needs a "refreshUrl"');
  const headers = { accept: 'application/json', ...lowerCased(options.headers) };

  const post = (session: Session, to: string | URL, body: object, old?: LoginState): Observable<LoginState> =>
    session.request({ url: to, headers, json: body }).pipe(
      map((page) => {
        const { refreshName = old?.refreshName, ...tokens } = tokensIn(page, options);
        return { ...toLoginState(tokens, session.scheduler.now(), old?.refreshToken), refreshName };
      }),
    );

  const login: Login<Session> = {
    key: `json ${originAndPath(url)}`,
    recipients: originsOf(url, refreshUrl),
    usesCookies: false,
    isLoggedOut: loggedOut && ((response) => loggedOut(response)),
    run(session, previous, { runToEnd }) {
      const logIn$ = defer(() =>
        post(session, url, typeof json === 'function' ? (json as () => object)() : json),
      ).pipe(asRejection<LoginState>(String(url)));
      const { refreshToken, refreshName = 'refresh_token' } = previous ?? {};
      if (!refreshUrl || !previous) return logIn$;
      // With no refresh token in the answer, the server may have put one in a cookie.
      const body = refreshToken ? (refreshJson?.(refreshToken) ?? { [refreshName]: refreshToken }) : {};
      return runToEnd(post(session, refreshUrl, body, previous)).pipe(
        catchError((error: unknown) => {
          if (toScrapeError(error).retryable) throw error;
          return logIn$;
        }),
      );
    },
  };
  return {
    origins: originsOf(options.origin ?? url),
    headers: header
      ? (loginState) => (loginState?.token ? { [header.toLowerCase()]: loginState.token } : undefined)
      : bearer,
    login,
  };
}
