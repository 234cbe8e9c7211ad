import { randomBytes } from 'node:crypto';
import { labelToName } from '@exodus/bytes/encoding.js';
import { percentEncodeAfterEncoding } from '@exodus/bytes/whatwg.js';
import type { HtmlElement } from '../../markup/nodes.js';
import type { Destination } from './destination.js';
import type { Entry } from './fill.js';

const ESCAPED = ' !"#$%&\'()+,/:;<=>?@[\\]^`{|}~';

/** The encoding that a form is sent in: the first that it accepts, or else its page's. */
export function encodingOf(form: HtmlElement): string {
  const labels = form.attr('accept-charset')?.split(/[\s,]+/) ?? [];
  const name = labels.map((label) => labelToName(label)).find(Boolean) ?? form.document.encoding;
  return name.startsWith('UTF-') || name === 'replacement' ? 'UTF-8' : name;
}

const crlf = (text: string): string => text.replace(/\r\n?|\n/g, '\r\n');

const asText = (entries: Entry[]): string[][] =>
  entries.map(([name, value]) => [name, typeof value === 'string' ? value : value.filename].map(crlf));

export const urlencoded = (entries: Entry[], encoding: string): string =>
  asText(entries)
    .map((pair) => pair.map((text) => percentEncodeAfterEncoding(encoding, text, ESCAPED, true)).join('='))
    .join('&');

// A character that the encoding lacks goes as "&#128512;", which only the percent-encoder knows how to do.
function bytesOf(text: string, encoding: string): Buffer {
  if (encoding === 'UTF-8') return Buffer.from(text);
  const escaped = percentEncodeAfterEncoding(encoding, text, '%');
  return Buffer.from(
    escaped.replace(/%(..)/g, (_, hex: string) => String.fromCharCode(parseInt(hex, 16))),
    'latin1',
  );
}

function multipart(entries: Entry[], encoding: string, boundary: string): Buffer {
  const quoted = (text: string) => `"${text.replace(/["\r\n]/g, encodeURIComponent)}"`;
  const parts = entries.flatMap(([name, value]) => {
    const head = `--${boundary}\r\nContent-Disposition: form-data; name=${quoted(crlf(name))}`;
    if (typeof value === 'string') return [bytesOf(`${head}\r\n\r\n${crlf(value)}\r\n`, encoding)];
    const { filename, content, type = 'application/octet-stream' } = value;
    const fileHead = `${head}; filename=${quoted(filename)}\r\nContent-Type: ${type}\r\n\r\n`;
    return [bytesOf(fileHead, encoding), Buffer.from(content), Buffer.from('\r\n')];
  });
  return Buffer.concat([...parts, Buffer.from(`--${boundary}--\r\n`)]);
}

/** The body of a POST, and its Content-Type. */
export function encodeBody(
  entries: Entry[],
  enctype: Destination['enctype'],
  encoding: string,
): { body: Uint8Array; type: string } {
  if (enctype === 'multipart/form-data') {
    const boundary = `----rxscrape${randomBytes(12).toString('hex')}`;
    return { body: multipart(entries, encoding, boundary), type: `${enctype}; boundary=${boundary}` };
  }
  if (enctype !== 'text/plain') return { body: Buffer.from(urlencoded(entries, encoding)), type: enctype };
  const lines = asText(entries).map((pair) => `${pair.join('=')}\r\n`);
  return { body: bytesOf(lines.join(''), encoding), type: enctype };
}
