import { MIMEType } from 'node:util';
import type { Transport } from '../http/transport.js';
import { withoutFragment } from '../util/url.js';
import { invalidUrl } from './invalid-url.js';
import { readOnly } from './read-only.js';

const BASE64_MARK = /; *base64$/i;

/**
 * Serves `data:` URLs, as the Fetch standard reads them.
 *
 * @example
 * createSession({ schemes: { data: dataTransport() } }).request('data:text/html,<h1>Hi</h1>');
 */
export function dataTransport(): Transport {
  return readOnly(({ url }) => {
    const text = withoutFragment(url.href).slice(url.protocol.length);
    const comma = text.indexOf(',');
    if (comma === -1)
      throw invalidUrl(url, 'it needs a comma before its data, as in "data:text/plain,hello"');
    const label = text.slice(0, comma).trim();
    // A parsed URL is ASCII, so each character here stands for one byte.
    const bytes = text
      .slice(comma + 1)
      .replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
    const body = Buffer.from(BASE64_MARK.test(label) ? fromBase64(bytes, url) : bytes, 'latin1');
    return { type: typeOf(label.replace(BASE64_MARK, '')), chunks: [body] };
  });
}

function fromBase64(text: string, url: URL): string {
  try {
    return atob(text);
  } catch {
    throw invalidUrl(url, 'its data is not valid Base64');
  }
}

function typeOf(label: string): string {
  try {
    return new MIMEType(label.startsWith(';') ? `text/plain${label}` : label).toString();
  } catch {
    return 'text/plain;charset=US-ASCII';
  }
}
