import { isSecretName, REDACTED } from '../errors/redact.js';
import { MIN_SECRET_LENGTH, spellingsOf } from '../http/credentials/mask.js';
import type { Secret } from '../http/credentials/secrets.js';
import { isRecord } from '../util/is-record.js';
import { escapeRegExp } from '../util/literals.js';
import { parseUrl } from '../util/url.js';
import type { Job } from './definition/schema.js';
import { addressOf } from './input/address.js';

/** Credentials in Base64, as a server's error may quote them. */
const BASIC = /(?<=\bBasic )(?![A-Z]?[a-z]+\b)[\dA-Za-z+/]{8,}=*/g;

/** The strings in a mapping, however deep, each with its own key. */
const stringsIn = (given: unknown): { key: string; value: string }[] =>
  Object.entries(given ?? {}).flatMap(([key, value]) =>
    typeof value === 'string' ? { key, value } : stringsIn(value),
  );

const variablesIn = (value: unknown): string[] =>
  isRecord(value) && typeof value.env === 'string'
    ? [value.env]
    : Object.values(typeof value === 'object' ? (value ?? {}) : {}).flatMap(variablesIn);

/** What is secret about a value. Pages link to other URLs on the same site, so of a URL that is its tokens. */
function partsOf(value: string): string[] {
  const url = /^\w+:\/\//.test(value) ? parseUrl(value) : parseUrl(addressOf(value) ?? '');
  if (!url) return [value, value.replace(/^(?:[\w-]+: *)?(?:\w+ )?/, '')];
  const tokens = [...url.pathname.split('/'), ...url.searchParams.values()].filter(
    (part) => /\d/.test(part) && part.length >= MIN_SECRET_LENGTH,
  );
  return [url.password, ...tokens];
}

/** A login's user names, and its secrets. Another value, such as `next: products`, may be a word of any page. */
function credentialsOf(login: Job['login'], fromEnv: unknown[]) {
  const entered =
    login && 'url' in login
      ? stringsIn('fields' in login ? login.fields : login.json)
      : stringsIn(login).filter(({ key }) =>
          /^(?:token|apiKey|username|password|clientId|clientSecret)$/.test(key),
        );
  const names = entered.filter(
    ({ key }) => /user|mail|login|account|client_?id/i.test(key) && !isSecretName(key),
  );
  const others = entered.filter((each) => !names.includes(each));
  const known = others.filter(({ key, value }) => isSecretName(key) || fromEnv.includes(value));
  return {
    names: names.map(({ value }) => value),
    // If none is known to be the password, any may be.
    credentials: (known.length > 0 ? known : others).map(({ value }) => value),
  };
}

/** The values that a job takes from the environment, and the credentials of its login. */
export function secretsOf(definition: unknown, { login }: Job) {
  const variables = [...new Set(variablesIn(definition))].map((id) => ({
    id,
    value: process.env[id]?.trim() ?? '',
  }));
  const { names, credentials } = credentialsOf(
    login,
    variables.map(({ id }) => process.env[id]),
  );
  const parts: Secret[] = variables.flatMap(({ id, value }) =>
    partsOf(value).map((part, index) => ({ id: `env ${id} ${index}`, value: part })),
  );
  const forms = [...[...variables, ...parts].map(({ value }) => value), ...names, ...credentials]
    .filter(Boolean)
    .flatMap(spellingsOf)
    .sort((a, b) => b.length - a.length)
    .map((form) => {
      const literal = escapeRegExp(form);
      // A short one is masked only where it stands alone.
      return form.length < MIN_SECRET_LENGTH ? `(?<![a-z\\d])${literal}(?![a-z\\d])` : literal;
    });
  const pattern = forms.length > 0 && new RegExp(forms.join('|'), 'gi');
  // A site greets its user by name, and that page must still be kept as it is.
  const hidden = [...parts.map(({ value }) => value), ...credentials].filter(
    (value) => !names.includes(value),
  );
  return {
    parts,
    credentials: hidden,
    mask: (text: string): string =>
      pattern ? text.replace(BASIC, REDACTED).replace(pattern, REDACTED) : text,
  };
}

export type Secrets = ReturnType<typeof secretsOf>;
