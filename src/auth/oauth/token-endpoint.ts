import type * as OAuth from 'oauth4webapi';
import { catchError, firstValueFrom, Observable, of, ReplaySubject, takeUntil } from 'rxjs';
import { REDACTED } from '../../errors/redact.js';
import { messageOf, quote, ScrapeError, type ScrapeResponse } from '../../errors/scrape-error.js';
import { bareHostname } from '../../http/addresses.js';
import { CredentialsRejected } from '../../http/credentials/auth.js';
import type { LoginState } from '../../http/credentials/login-state.js';
import type { Session } from '../../http/session.js';
import type { Rules } from '../../options/check.js';
import { is, rule } from '../../options/rules.js';
import { originsRule, webUrlRule, type Origins } from '../origins.js';
import { toLoginState } from '../token.js';

/** What the OAuth 2 grants share. */
export interface OAuthOptions {
  /** Where the access token goes. */
  origin: Origins;
  /** The token endpoint: HTTPS, or HTTP on loopback. */
  tokenUrl: string | URL;
  clientId: string;
  /** A public client has none. */
  clientSecret?: string;
  /** How the secret is sent: by HTTP Basic, or in the body. Default: `basic`. */
  clientAuth?: 'basic' | 'body';
  scope?: string | readonly string[];
  /** More parameters for the grant, such as `audience`. */
  parameters?: Readonly<Record<string, string>>;
}

export const isLoopback = (url: URL): boolean =>
  /^(?:localhost|127(?:\.\d+){3}|::1)$/.test(bareHostname(url));

export const endpointRule = is.required(
  rule('an https: URL, or an http: one on loopback', (value) => {
    const url = webUrlRule.test(value) && new URL(value as string);
    return url && (url.protocol === 'https:' || isLoopback(url));
  }),
);

export const oauthRules: Rules<OAuthOptions> = {
  origin: is.required(originsRule),
  tokenUrl: endpointRule,
  clientId: is.required(is.text),
  clientSecret: is.text,
  clientAuth: is.oneOf('basic', 'body'),
  scope: is.either(is.text, is.listOf(is.text)),
  parameters: is.recordOf(is.string),
};

export const parametersOf = ({ scope, parameters }: OAuthOptions): Record<string, string> => ({
  ...(scope && { scope: [scope].flat().join(' ') }),
  ...parameters,
});

/** Loads oauth4webapi, which few programs need, and runs `work` with it. `ended$` emits on unsubscribe. */
export function withOAuth<T>(
  work: (oauth: typeof OAuth, ended$: Observable<void>) => Promise<T>,
): Observable<T> {
  return new Observable((subscriber) => {
    const ended = new ReplaySubject<void>();
    import('oauth4webapi')
      .then((oauth) => work(oauth, ended))
      .then((value) => of(value).subscribe(subscriber))
      .catch((error: unknown) => subscriber.error(error));
    return () => ended.next();
  });
}

/** Asks for tokens through the session, and so by its transport, proxy and TLS settings. */
export function requestTokens(
  session: Session,
  options: OAuthOptions,
  grant: string,
  parameters: Record<string, string>,
): Observable<LoginState> {
  const url = String(options.tokenUrl);
  const server = { issuer: new URL(url).origin, token_endpoint: url };
  const client = { client_id: options.clientId };
  const secrets = [options.clientSecret, parameters.refresh_token, parameters.code, parameters.code_verifier];

  return withOAuth(async (oauth, ended$) => {
    const send = async (_: string, { headers, body }: OAuth.CustomFetchOptions<'POST', URLSearchParams>) => {
      const { 'user-agent': agent, ...rest } = headers;
      const answer$ = session
        .request({ url, headers: rest, form: body })
        .pipe(catchError(recoverErrorResponse));
      return toFetchResponse(await firstValueFrom(answer$.pipe(takeUntil(ended$))), secrets, grant);
    };
    const response = await oauth.genericTokenEndpointRequest(
      server,
      client,
      clientAuthOf(oauth, options),
      grant,
      parameters,
      {
        [oauth.customFetch]: send,
        // eslint-disable-next-line @typescript-eslint/no-deprecated -- endpointRule allows HTTP on loopback alone.
        [oauth.allowInsecureRequests]: true,
      },
    );
    const granted = await oauth
      .processGenericTokenEndpointResponse(server, client, response)
      .catch((error: unknown) => {
        // The library's error holds the whole answer, tokens and all, so it is no cause of ours.
        throw new ScrapeError('login-failed', `${url} gave no usable token: ${messageOf(error)}`, { url });
      });
    const { access_token: token, refresh_token: refreshToken, expires_in: expiresInSeconds } = granted;
    return toLoginState(
      { token, refreshToken, expiresInSeconds },
      session.scheduler.now(),
      parameters.refresh_token,
    );
  });
}

function clientAuthOf(
  oauth: typeof OAuth,
  { clientId, clientSecret, clientAuth }: OAuthOptions,
): OAuth.ClientAuth {
  if (!clientSecret) return oauth.None();
  if (clientAuth === 'body') return oauth.ClientSecretPost(clientSecret);
  // The library also escapes "-", "_" and ".", which many servers do not undo. Those that do read this the same.
  const pair = [clientId, clientSecret].map(encodeURIComponent).join(':');
  return (_server, _client, _body, headers) => headers.set('authorization', `Basic ${btoa(pair)}`);
}

function recoverErrorResponse(error: unknown): Observable<ScrapeResponse> {
  if (error instanceof ScrapeError && error.code === 'http-status' && error.response && !error.retryable)
    return of(error.response);
  throw error;
}

/** Throws for a refusal, which some servers send with a 200. */
function toFetchResponse(response: ScrapeResponse, secrets: (string | undefined)[], grant: string): Response {
  const { url, status } = response;
  // Nothing here reads an ID token, and checking one would take the issuer's name.
  const { id_token, error, error_description: detail, ...json } = objectIn(response);
  if (!error && status < 300) return Response.json(json);

  const serverMessage = secrets.reduce<string>(
    (text, secret) => (secret ? text.replaceAll(secret, REDACTED) : text),
    [error, detail].filter((part) => typeof part === 'string').join(': '),
  );
  const isRefresh = grant === 'refresh_token';
  const advice = isRefresh
    ? 'the refresh token may have expired'
    : 'check the client, "scope" and "clientAuth"';
  const message = `${url} refused the ${grant} grant with ${serverMessage ? quote(serverMessage) : status}; ${advice}`;
  throw new (isRefresh ? ScrapeError : CredentialsRejected)('login-failed', message, { url, response });
}

function objectIn(response: ScrapeResponse): Record<string, unknown> {
  try {
    return { ...(JSON.parse(response.text()) as object) };
  } catch {
    return {};
  }
}
