import { createHash } from 'node:crypto';
import { catchError, mergeMap, type Observable } from 'rxjs';
import { toScrapeError } from '../../errors/scrape-error.js';
import { warn } from '../../errors/warn.js';
import type { Auth, Login, Renewal } from '../../http/credentials/auth.js';
import type { LoginState } from '../../http/credentials/login-state.js';
import type { Session } from '../../http/session.js';
import { checkOptions } from '../../options/check.js';
import { is } from '../../options/rules.js';
import { originsOf, originAndPath } from '../origins.js';
import { bearer } from '../token.js';
import { authorize, consentRules, type ConsentOptions } from './consent.js';
import { oauthRules, parametersOf, requestTokens, type OAuthOptions } from './token-endpoint.js';

/** `account` distinguishes the logins of one endpoint in one jar. */
function oauth(options: OAuthOptions, account: string, run: Login<Session>['run']): Auth {
  const { tokenUrl, clientId } = options;
  const origins = originsOf(options.origin);
  const hash = createHash('sha256').update(
    JSON.stringify([account, clientId, origins, parametersOf(options)]),
  );
  const key = `oauth ${originAndPath(tokenUrl)} ${hash.digest('hex').slice(0, 16)}`;
  return {
    origins,
    headers: bearer,
    login: { key, recipients: originsOf(tokenUrl), usesCookies: false, run },
  };
}

/** Trades a refresh token for new tokens, and keeps the next one whatever else goes wrong. */
function refresh(
  session: Session,
  options: OAuthOptions,
  { runToEnd, keepRefreshToken }: Renewal,
  parameters: { refresh_token: string },
  onRefreshToken?: (refreshToken: string) => void,
): Observable<LoginState> {
  function onRotated(refreshToken: string): void {
    keepRefreshToken(refreshToken);
    try {
      onRefreshToken?.(refreshToken);
    } catch (error) {
      warn(toScrapeError(error));
    }
  }
  return runToEnd(requestTokens(session, options, 'refresh_token', parameters, onRotated));
}

/**
 * The OAuth 2 client credentials grant, for a program that acts on its own behalf. Tokens are fetched when needed, and
 * renewed ahead of their expiry and after a 401.
 *
 * @example
 * oauthClientCredentials({ origin: 'https://api.example', tokenUrl: 'https://id.example/token', clientId, clientSecret });
 */
export function oauthClientCredentials(options: OAuthOptions & { clientSecret: string }): Auth {
  checkOptions('oauthClientCredentials', options, { ...oauthRules, clientSecret: is.required(is.text) });
  return oauth(options, 'client', (session) =>
    requestTokens(session, options, 'client_credentials', parametersOf(options)),
  );
}

/**
 * OAuth 2 with a refresh token that you already have. If the server rotates it, keep the new one: by saving the
 * session's cookies, or in `onRefreshToken`.
 *
 * @example
 * oauthRefreshToken({ origin: 'https://api.example', tokenUrl: 'https://id.example/token', clientId, refreshToken });
 */
export function oauthRefreshToken(
  options: OAuthOptions & { refreshToken: string; onRefreshToken?: (refreshToken: string) => void },
): Auth {
  checkOptions('oauthRefreshToken', options, {
    ...oauthRules,
    refreshToken: is.required(is.text),
    onRefreshToken: is.function,
  });
  const first = options.refreshToken.trim();
  return oauth(options, first, (session, previous, renewal) =>
    refresh(
      session,
      options,
      renewal,
      { ...parametersOf(options), refresh_token: previous?.refreshToken ?? first },
      options.onRefreshToken,
    ),
  );
}

/**
 * The OAuth 2 authorization code grant, with PKCE, state and a loopback redirect. The user grants access once in a
 * browser. After that, the refresh token is used for as long as it works.
 *
 * @example
 * oauthAuthorizationCode({ origin, authorizeUrl, tokenUrl, clientId, open: (url) => console.log(`Visit ${url}`) });
 */
export function oauthAuthorizationCode(options: OAuthOptions & ConsentOptions): Auth {
  checkOptions('oauthAuthorizationCode', options, { ...oauthRules, ...consentRules });
  return oauth(options, 'person', (session, previous, renewal): Observable<LoginState> => {
    const consent$ = authorize(options, session.scheduler).pipe(
      mergeMap((codeParameters) => requestTokens(session, options, 'authorization_code', codeParameters)),
    );
    if (!previous?.refreshToken) return consent$;
    return refresh(session, options, renewal, { refresh_token: previous.refreshToken }).pipe(
      catchError((error: unknown) => {
        if (toScrapeError(error).code !== 'login-failed') throw error;
        return consent$;
      }),
    );
  });
}
