import { REDACTED } from '../../errors/redact.js';
import { quote, ScrapeError, type ScrapeResponse } from '../../errors/scrape-error.js';
import { CredentialsRejected } from '../../http/credentials/auth.js';
import { tokenRule } from '../static-credentials.js';
import type { Tokens } from '../token.js';

type TokenReply = Partial<Tokens> & { type?: string };

/**
 * The fields that we use of a token endpoint's answer. Servers stray from RFC 6749 in the others, and send `null`
 * for what they lack. Throws for a refusal, which some send with a 200.
 */
export function readTokenReply(
  response: ScrapeResponse,
  secrets: (string | undefined)[],
  grant: string,
): TokenReply {
  const { url, status } = response;
  const json = objectIn(response);
  if (!json.error && status < 300) {
    return {
      token: textOf(json.access_token),
      type: textOf(json.token_type),
      refreshToken: textOf(json.refresh_token),
      expiresInSeconds: parseFloat(String(json.expires_in)),
    };
  }

  const serverMessage = secrets.reduce<string>(
    (text, secret) => (secret ? text.replaceAll(secret, REDACTED) : text),
    [json.error, json.error_description].filter(textOf).join(': '),
  );
  const isRefresh = grant === 'refresh_token';
  const advice = isRefresh
    ? 'the refresh token may have expired'
    : 'check the client, "scope" and "clientAuth"';
  const message = `${url} refused the ${grant} grant with ${serverMessage ? quote(serverMessage) : status}; ${advice}`;
  throw new (isRefresh ? ScrapeError : CredentialsRejected)('login-failed', message, { url, response });
}

/** Throws unless there is a token that can be sent as `Bearer`. The error shows nothing of the answer. */
export function usableTokens({ token, type = 'bearer', ...rest }: TokenReply, url: string): Tokens {
  const needsSigning = /^(?:mac|dpop|pop)$/i.test(type);
  if (token && tokenRule.test(token) && !needsSigning) return { ...rest, token: token.trim() };
  const problem = needsSigning
    ? `its "token_type" is ${quote(type)}, and only bearer tokens are supported`
    : 'its answer is not JSON with an "access_token"';
  throw new ScrapeError('login-failed', `${url} gave no usable token: ${problem}`, { url });
}

const textOf = (value: unknown): string | undefined =>
  typeof value === 'string' && value ? value : undefined;

function objectIn(response: ScrapeResponse): Record<string, unknown> {
  try {
    return { ...(JSON.parse(response.text()) as object) };
  } catch {
    return {};
  }
}
