import { catchError, map, of, type Observable } from 'rxjs';
import { ScrapeError, type ScrapeResponse } from '../../errors/scrape-error.js';
import { bareHostname } from '../../http/addresses.js';
import type { LoginState } from '../../http/credentials/login-state.js';
import type { Session } from '../../http/session.js';
import type { Rules } from '../../options/check.js';
import { is, rule } from '../../options/rules.js';
import { originsRule, webUrlRule, type Origins } from '../origins.js';
import { toLoginState } from '../token.js';
import { readTokenReply, usableTokens } from './token-reply.js';

/** Options shared by the OAuth 2 grants. */
export interface OAuthOptions {
  /** The origins that the access token is sent to. */
  origin: Origins;
  /** The token endpoint: HTTPS, or HTTP on loopback. */
  tokenUrl: string | URL;
  clientId: string;
  /** Omit it for a public client. */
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

/** Asks for tokens through the session, and so by its transport, proxy and TLS settings (RFC 6749, 3.2). */
export function requestTokens(
  session: Session,
  options: OAuthOptions,
  grant: string,
  parameters: Record<string, string>,
  onRotated?: (refreshToken: string) => void,
): Observable<LoginState> {
  const { headers, form } = clientAuthOf(options);
  const secrets = [options.clientSecret, parameters.refresh_token, parameters.code, parameters.code_verifier];
  const request = {
    url: options.tokenUrl,
    headers: { accept: 'application/json', ...headers },
    form: { ...parameters, grant_type: grant, ...form },
  };
  return session.request(request).pipe(
    catchError(recoverErrorResponse),
    map((response) => {
      const reply = readTokenReply(response, secrets, grant);
      const { refreshToken } = reply;
      if (refreshToken && refreshToken !== parameters.refresh_token) onRotated?.(refreshToken);
      return toLoginState(
        usableTokens(reply, response.url),
        session.scheduler.now(),
        parameters.refresh_token,
      );
    }),
  );
}

function clientAuthOf({ clientId, clientSecret, clientAuth }: OAuthOptions): {
  headers?: Record<string, string>;
  form?: Record<string, string | undefined>;
} {
  if (!clientSecret || clientAuth === 'body')
    return { form: { client_id: clientId, client_secret: clientSecret } };
  // Some clients also escape "-", "_" and ".", which many servers do not undo. Those that do read this the same.
  const pair = [clientId, clientSecret].map(encodeURIComponent).join(':');
  return { headers: { authorization: `Basic ${btoa(pair)}` } };
}

function recoverErrorResponse(error: unknown): Observable<ScrapeResponse> {
  if (error instanceof ScrapeError && error.code === 'http-status' && error.response && !error.retryable)
    return of(error.response);
  throw error;
}
