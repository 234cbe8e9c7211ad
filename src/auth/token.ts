import type { LoginState } from '../http/credentials/login-state.js';

/** What a server granted. */
export interface Tokens {
  token: string;
  refreshToken?: string;
  /** A JWT also says so itself, and the shorter life counts. */
  expiresInSeconds?: number;
}

/** A server that sends no new refresh token means the old one to be used again. */
export function toLoginState(tokens: Tokens, now: number, oldRefreshToken?: string): LoginState {
  const { token, refreshToken = oldRefreshToken, expiresInSeconds } = tokens;
  const lifeMs =
    Math.min(...[expiresInSeconds ?? 0, lifeOf(token, now / 1000)].filter((life) => life > 0)) * 1000;
  // The extra second is for servers that round their clock down.
  const marginMs = Math.min(lifeMs / 10 + 1000, lifeMs / 2, 60_000);
  const expires = Number.isFinite(lifeMs);
  return { token, refreshToken, ...(expires && { renewAt: Math.round(now + lifeMs - marginMs) }) };
}

/** The seconds that a JWT lasts. Counting from its own `iat` makes it no matter whose clock is wrong. */
function lifeOf(token: string, nowSeconds: number): number {
  try {
    const payload = Buffer.from(token.split('.')[1] ?? '', 'base64url').toString();
    const { exp, iat = nowSeconds } = JSON.parse(payload) as Record<string, unknown>;
    return Number(exp) - Number(iat);
  } catch {
    return NaN;
  }
}

export const bearer = (loginState: LoginState | undefined) =>
  loginState?.token ? { authorization: `Bearer ${loginState.token}` } : undefined;
