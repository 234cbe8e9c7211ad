import { normalizeEncoding } from '@exodus/bytes/encoding.js';
import { memoize } from '../util/memoize.js';

/** A browser's first look reads this far, and sees even into scripts. */
const PRESCAN_BYTES = 1024;
const RAW_TEXT = new Set(['script', 'style', 'title', 'textarea']);
const MARKUP = /<!--|<(\/?[a-z][^\t\n\f\r />]*)|<[!/?]/gi;
const ATTRIBUTE =
  /[\t\n\f\r /]*(?:(>|$)|([^\t\n\f\r />][^\t\n\f\r />=]*)(?:[\t\n\f\r ]*=[\t\n\f\r ]*(?:"([^"]*)"?|'([^']*)'?|([^\t\n\f\r >]*)))?)/y;

/** The first bytes, one character each: enough to search for ASCII markup before decoding. */
export const latin1 = (bytes: Uint8Array, limit = Infinity): string =>
  Buffer.from(bytes.buffer, bytes.byteOffset, Math.min(bytes.length, limit)).toString('latin1');

/** The encoding that a Content-Type names, if it is one we know. */
export const charsetOf = (contentType: string | undefined): string | undefined =>
  charsetIn(contentType ?? '');

const charsetIn = memoize((contentType) => {
  const [, double, single, bare] =
    /charset\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s;,"'][^\s;,]*))/i.exec(contentType) ?? [];
  return normalizeEncoding(double ?? single ?? bare ?? '') ?? undefined;
});

/** The encoding in `<?xml … ?>`. */
export function prologEncoding(bytes: Uint8Array): string | undefined {
  const start = latin1(bytes, PRESCAN_BYTES);
  if (start.startsWith('<\0')) return 'utf-16le';
  if (start.startsWith('\0<')) return 'utf-16be';
  const label = /^[^<]*<\?xml[^>]*?\sencoding\s*=\s*["']([^"']*)["']/.exec(start)?.[1];
  return asDeclared(normalizeEncoding(label ?? ''));
}

/** The encoding in a `<meta>` that stands in the head or the first kilobyte. */
export function metaEncoding(bytes: Uint8Array): string | undefined {
  // Nearly every page declares early, which saves copying the rest.
  const early = 4 * PRESCAN_BYTES;
  return scan(latin1(bytes, early)) ?? (bytes.length > early ? scan(latin1(bytes)) : undefined);
}

// https://html.spec.whatwg.org/#prescan-a-byte-stream-to-determine-its-encoding
function scan(source: string): string | undefined {
  const markup = new RegExp(MARKUP);
  let inBody = false;
  for (let found = markup.exec(source); found; found = markup.exec(source)) {
    const late = found.index > PRESCAN_BYTES;
    if (late && inBody) return undefined;
    const name = found[1]?.toLowerCase();
    if (name === undefined) {
      markup.lastIndex = after(source, found[0] === '<!--' ? /-->/g : />/g, found.index + 2);
      continue;
    }
    const tag = readTag(source, markup.lastIndex);
    if (!tag) return undefined;
    const encoding = name === 'meta' ? encodingOfMeta(tag.attributes) : undefined;
    if (encoding) return encoding;
    inBody ||= name === 'body';
    markup.lastIndex =
      late && RAW_TEXT.has(name) ? after(source, new RegExp(`</${name}`, 'gi'), tag.end) : tag.end;
  }
  return undefined;
}

function after(source: string, pattern: RegExp, from: number): number {
  pattern.lastIndex = from;
  return pattern.test(source) ? pattern.lastIndex : source.length;
}

/** Only these are kept, as a tag may have millions. */
const DECLARING = new Set(['charset', 'http-equiv', 'content']);

/** A tag's attributes that could declare an encoding, and where it ends, or nothing if the input ends first. */
function readTag(source: string, from: number): { attributes: Map<string, string>; end: number } | undefined {
  const attributes = new Map<string, string>();
  ATTRIBUTE.lastIndex = from;
  for (;;) {
    const [, close, name, double, single, bare] = ATTRIBUTE.exec(source) ?? [];
    if (name === undefined) return close ? { attributes, end: ATTRIBUTE.lastIndex } : undefined;
    const key = name.toLowerCase();
    if (DECLARING.has(key) && !attributes.has(key)) attributes.set(key, double ?? single ?? bare ?? '');
  }
}

function encodingOfMeta(attributes: Map<string, string>): string | undefined {
  const label = attributes.get('charset');
  if (label !== undefined) return asDeclared(normalizeEncoding(label));
  const isPragma = attributes.get('http-equiv')?.toLowerCase() === 'content-type';
  return isPragma ? asDeclared(charsetOf(attributes.get('content'))) : undefined;
}

// A declaration that could be read as ASCII cannot be in UTF-16.
function asDeclared(encoding: string | null | undefined): string | undefined {
  if (encoding?.startsWith('utf-16')) return 'utf-8';
  return encoding === 'x-user-defined' ? 'windows-1252' : (encoding ?? undefined);
}
