import { createHash } from 'node:crypto';
import { isSecretName, REDACTED } from '../../errors/redact.js';
import { isHarmless } from '../../http/headers.js';
import type { FieldMapper } from '../../http/map-fields.js';

/** A shorter value could appear in a page by chance, so it is masked only where its name gives it away. */
const MIN_UNAMBIGUOUS_LENGTH = 8;

const GUESSABLE = /pass|pwd|otp|authori[sz]ation/i;
const CREDENTIAL_IN_DATA = /(?:token|secret|password|jwt|api[-_]?key|session[-_]?id)$/i;
const ORDINARY_HEADER =
  /^(?:referer|origin|host|connection|te|priority|if-.*|sec-.*|upgrade-insecure-requests)$/;

const looksRandom = (value: string): boolean => /^(?=.*\d)(?=.*[a-z])[\w.%+/=~-]{20,}$/i.test(value);

/**
 * The placeholder for a secret. Different tokens stay different, so that a cursor called `pageToken` still pages on
 * replay. A password gets no hash, which would let it be guessed.
 */
export function placeholderFor(name: string, value: string): string {
  if (value.startsWith(REDACTED)) return value;
  return GUESSABLE.test(name)
    ? REDACTED
    : `${REDACTED}-${createHash('sha256').update(value).digest('hex').slice(0, 6)}`;
}

/** Masks secrets where their names show them, and remembers them so that `scrub` can find their echoes. */
export function createSecrets(given: readonly string[]) {
  const known = new Map(given.map((value) => [value, REDACTED]));

  function remember(name: string, value: string): string {
    const mask = placeholderFor(name, value);
    if (value.length >= MIN_UNAMBIGUOUS_LENGTH && !known.has(value)) known.set(value, mask);
    return mask;
  }

  function cookie(pair: string): string {
    const [, name = '', value = ''] = /^([^=]*=)?(.*)$/s.exec(pair) ?? [];
    if (isSecretName(name.slice(0, -1).trim()) || looksRandom(value)) remember(name, value);
    return name + (value && REDACTED);
  }

  const inRequest: FieldMapper = (name, value) => (isSecretName(name) ? remember(name, value) : undefined);

  return {
    remember,
    inRequest,
    /** A response is the caller's data, where a name such as `key` is no secret. */
    inResponse:
      (isLogin: boolean): FieldMapper =>
      (name, value) =>
        CREDENTIAL_IN_DATA.test(name) || (isLogin && looksRandom(value)) ? remember(name, value) : undefined,
    requestHeader: (name: string, value: string): string => {
      if (isHarmless(name) || ORDINARY_HEADER.test(name)) return value;
      if (name === 'cookie') return value.split(';').map(cookie).join(';');
      const token = value.replace(/^\w+ /, '');
      remember(name, token);
      if (/^basic /i.test(value))
        remember(name, Buffer.from(token, 'base64').toString().replace(/^.*?:/, ''));
      return REDACTED;
    },
    responseHeader: (name: string, value: string): string => {
      if (name === 'set-cookie') return value.replace(/^[^;]*/, cookie);
      return inRequest(name, value) ?? value;
    },
    /** Replaces every known secret, in the spellings that URLs, JSON and HTML give it. */
    scrub(text: string): string {
      const longestFirst = [...known].sort(([a], [b]) => b.length - a.length);
      return longestFirst.reduce(
        (rest, [value, mask]) =>
          encodingsOf(value).reduce((each, encoded) => each.replaceAll(encoded, mask), rest),
        text,
      );
    },
  };
}

export type Secrets = ReturnType<typeof createSecrets>;

function encodingsOf(value: string): string[] {
  const inJson = JSON.stringify(value).slice(1, -1);
  const inForm = new URLSearchParams({ '': value }).toString().slice(1);
  const asBytes = Buffer.from(value).toString('latin1');
  return [
    ...new Set([
      value,
      asBytes,
      inJson,
      inJson.replaceAll('/', '\\/'),
      inForm,
      inForm.replaceAll('+', '%20'),
      value.replaceAll('&', '&amp;'),
    ]),
  ];
}
