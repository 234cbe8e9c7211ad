import { isUtf8 } from 'node:buffer';
import { isSecretName, redact, REDACTED } from '../errors/redact.js';
import { latin1 } from '../markup/declared-encoding.js';
import { checkOptions } from '../options/check.js';
import { is } from '../options/rules.js';
import { redactHeaders, type SessionEvent } from './events.js';
import { mapFields } from './map-fields.js';
import { toRequest, type Target } from './target.js';
import type { PageRequest } from './transport.js';

/**
 * A target, a page's `request` or a `request` event as a curl command for a POSIX shell. Secrets are masked
 * unless `secrets` is `show`; an event has none to show.
 *
 * @example
 * toCurl({ url: 'https://shop.example/search', form: { q: 'tea' } });
 * // curl --globoff --compressed -X 'POST' -H 'content-type: …' --data-raw 'q=tea' 'https://shop.example/search'
 */
export function toCurl(
  target: Target | Extract<SessionEvent, { type: 'request' }>,
  options: { secrets?: 'mask' | 'show' } = {},
): string {
  checkOptions('toCurl', options, { secrets: is.oneOf('mask', 'show') });
  const request = typeof target === 'object' && 'type' in target ? target : toRequest(target);
  const { url, method, headers, body } =
    options.secrets === 'show' ? (request as PageRequest) : masked(request);

  const words = ['curl', '--globoff', '--compressed'];
  if (method === 'HEAD') words.push('--head');
  else if (method !== 'GET' || body) words.push('-X', quoted(method));
  // curl reads "name:" as "leave it out", and "name;" as "send it empty".
  for (const [name, value] of Object.entries(headers))
    words.push('-H', quoted(value ? `${name}: ${value}` : `${name};`));
  if (!body) return [...words, quoted(url)].join(' ');

  const bytes = Buffer.from(body);
  if (isUtf8(bytes) && !/[^\P{Cc}\t\n]/u.test(bytes.toString()))
    return [...words, '--data-raw', quoted(bytes.toString()), quoted(url)].join(' ');
  // Control characters and other bytes cannot safely appear in a command line.
  return [
    `printf %s ${quoted(bytes.toString('base64'))} | base64 -d |`,
    ...words,
    '--data-binary @-',
    quoted(url),
  ].join(' ');
}

const quoted = (word: string): string => `'${word.replaceAll("'", `'\\''`)}'`;

function masked({ url, method, headers, body }: PageRequest): PageRequest {
  return {
    url: redact(url),
    method,
    headers: redactHeaders(headers),
    body: body && maskedBody(body, headers['content-type'] ?? ''),
  };
}

function maskedBody(body: Uint8Array, contentType: string): Uint8Array {
  const safe = mapFields(latin1(body), contentType, (name) => (isSecretName(name) ? REDACTED : undefined));
  return Buffer.from(safe, 'latin1');
}
