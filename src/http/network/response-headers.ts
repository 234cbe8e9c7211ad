import { isUtf8 } from 'node:buffer';
import type { RawHeaders } from './protocol.js';

/** Response headers as one string each. */
export function flattenHeaders(raw: RawHeaders): Record<string, string> {
  const headers: Record<string, string> = {};
  for (const [name, value] of Object.entries(raw)) {
    if (value !== undefined) headers[name] = typeof value === 'string' ? value : join(name, value);
  }
  if (headers['content-type']?.includes(',')) headers['content-type'] = lastType(headers['content-type']);
  for (const name of ['location', 'refresh', 'link']) {
    if (headers[name]) headers[name] = escapeBytes(headers[name]);
  }
  return headers;
}

function join(name: string, values: string[]): string {
  if (name === 'set-cookie') return values.join('\n');
  return name === 'location' ? (values[0] ?? '') : values.join(', ');
}

// As in the Fetch standard, the last type wins, and keeps a charset that it was given earlier.
function lastType(list: string): string {
  const values = list.match(/[^\s,](?:[^,"]|"[^"]*"?)*/g) ?? [];
  const types = values.filter((value) => /^[\w.+-]+\//.test(value));
  const last = types.at(-1);
  if (types.length < 2 || !last) return list;
  return types.findLast((type) => type.startsWith(last) && /charset/i.test(type)) ?? last;
}

// Headers arrive as one character a byte. A host name needs its UTF-8 read; other bytes go back as they came.
function escapeBytes(location: string): string {
  const bytes = Buffer.from(location, 'latin1');
  if (isUtf8(bytes)) return bytes.toString();
  return location.replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`);
}
