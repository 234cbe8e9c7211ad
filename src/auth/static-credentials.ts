import type { Auth } from '../http/credentials/auth.js';
import { headerNameRule } from '../http/headers.js';
import { checkOptions, invalidOption } from '../options/check.js';
import { is, rule } from '../options/rules.js';
import { originsOf, originsRule, type Origins } from './origins.js';

const origin = is.required(originsRule);

/** A trailing line break is allowed, as a secret that was read from a file has one. */
export const tokenRule = rule(
  'a non-empty string of ASCII characters on one line',
  (value) => typeof value === 'string' && /^[ -~]+$/.test(value.trim()),
);

/**
 * Sends a user name and password with every request to an origin.
 *
 * @example
 * createSession({ auth: basicAuth({ origin: 'https://staging.example', username: 'ci', password }) });
 */
export function basicAuth(options: { origin: Origins; username: string; password: string }): Auth {
  checkOptions('basicAuth', options, {
    origin,
    username: is.required(is.string),
    password: is.required(is.string),
  });
  const { username, password } = options;
  if (username.includes(':')) throw invalidOption('basicAuth', 'username', 'cannot contain a colon');
  const authorization = `Basic ${Buffer.from(`${username}:${password}`).toString('base64')}`;
  return { origins: originsOf(options.origin), headers: () => ({ authorization }) };
}

/**
 * Sends a token that never changes with every request to an origin.
 *
 * @example
 * createSession({ auth: bearerAuth({ origin: 'https://api.example', token }) });
 */
export function bearerAuth(options: { origin: Origins; token: string }): Auth {
  checkOptions('bearerAuth', options, { origin, token: is.required(tokenRule) });
  const authorization = `Bearer ${options.token.trim()}`;
  return { origins: originsOf(options.origin), headers: () => ({ authorization }) };
}

/**
 * Sends an API key with every request to an origin: in the `query` parameter if one is named, and otherwise in
 * a `header`, by default `X-Api-Key`.
 *
 * @example
 * createSession({ auth: apiKey({ origin: 'https://api.example', key, query: 'appid' }) });
 */
export function apiKey(options: { origin: Origins; key: string; header?: string; query?: string }): Auth {
  checkOptions('apiKey', options, {
    origin,
    key: is.required(tokenRule),
    header: headerNameRule,
    query: is.text,
  });
  const { header = 'x-api-key', query } = options;
  if (query && options.header)
    throw invalidOption('apiKey', 'query', 'cannot be given together with "header"');
  const origins = originsOf(options.origin);
  const key = options.key.trim();
  return query
    ? { origins, query: () => ({ name: query, value: key }) }
    : { origins, headers: () => ({ [header.toLowerCase()]: key }) };
}
