import { isSecretName } from '../../errors/redact.js';
import { isHarmless, pickHeaders } from '../headers.js';
import type { Credentials } from './credentials.js';

/** A credential that a site could echo into a link. */
export interface Secret {
  /** Names it from one run to the next, and gives nothing away. */
  readonly id: string;
  readonly value: string;
  /** The query parameter that carries it, if one does. */
  readonly parameter?: string;
  /** Whether it belongs to one login, so that a later run may have none. */
  readonly isTemporary?: boolean;
}

/** A session's keys, tokens and passwords, and the values of those of its headers that may be secret. */
export function secretsOf(
  { auths, loginStates }: Credentials,
  headers: Readonly<Record<string, string>>,
): Secret[] {
  const ofAuths = auths.flatMap(({ origins, login, query, headers: headersFor }) => {
    const owner = origins.join(' ');
    const key = query?.();
    if (key) return { id: `${key.name} ${owner}`, value: key.value, parameter: key.name };
    return inHeaders(owner, headersFor?.(login && loginStates.get(login.key)) ?? {}, !!login);
  });
  // A header such as `x-region: eu-west-1` is no secret, and its value may well stand in URLs.
  const own = pickHeaders(headers, (name) => isSecretName(name) || (headers[name]?.length ?? 0) >= 16);
  return [...ofAuths, ...inHeaders('session', own)];
}

/** The secrets in some headers: a value without its scheme, such as `Bearer`, and the password of `Basic`. */
export function inHeaders(
  owner: string,
  headers: Readonly<Record<string, string>>,
  isTemporary = false,
): Secret[] {
  return Object.entries(headers).flatMap(([name, text]) => {
    if (isHarmless(name) || /^(?:referer|origin|host|connection|te|priority|if-.*|sec-.*)$/.test(name))
      return [];
    const value = text.replace(/^\w+ /, '');
    const values =
      name === 'cookie'
        ? text.split(';').map((pair) => pair.slice(pair.indexOf('=') + 1).trim())
        : [
            value,
            ...(/^basic /i.test(text) ? Buffer.from(value, 'base64').toString().split(/:(.*)/s, 2) : []),
          ];
    return values.map((each, index) => ({ id: `${name} ${index} ${owner}`, value: each, isTemporary }));
  });
}
