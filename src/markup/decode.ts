import { isAscii, isUtf8 } from 'node:buffer';
import { isUint8Array } from 'node:util/types';
import { getBOMEncoding, labelToName, legacyHookDecode } from '@exodus/bytes/encoding.js';
import { ScrapeError } from '../errors/scrape-error.js';
import { memoize } from '../util/memoize.js';
import { charsetOf, metaEncoding, prologEncoding } from './declared-encoding.js';
import { detectEncoding } from './detect-encoding.js';

/** Where a format may declare its own encoding. */
const declarations = {
  html: (bytes: Uint8Array) => metaEncoding(bytes) ?? prologEncoding(bytes),
  xml: prologEncoding,
  text: () => undefined,
};

export type Format = keyof typeof declarations;

/** The encoding that the BOM, the header or the document names, in that order. Unknown labels are passed over. */
export function statedEncoding(bytes: Uint8Array, format: Format, contentType?: string): string | undefined {
  return getBOMEncoding(bytes) ?? charsetOf(contentType) ?? declarations[format](bytes);
}

/** The lower-case name of the input's encoding. With none stated it is UTF-8 if valid, and is otherwise detected. */
export function encodingOf(input: Uint8Array | string, format: Format, contentType?: string): string {
  if (typeof input === 'string') return 'utf-8';
  if (!isUint8Array(input)) {
    throw new ScrapeError(
      'invalid-option',
      'the input must be a string or a Uint8Array; for a page, pass page.body',
    );
  }
  const stated = statedEncoding(input, format, contentType);
  if (stated === undefined) return isUtf8(input) ? 'utf-8' : detectEncoding(input);
  return mayBeMislabelled(stated, format) && isUtf8(input) && !isAscii(input) ? 'utf-8' : stated;
}

/**
 * Feeds are often moved to UTF-8 and keep their old label, and text in a single-byte encoding is almost never valid
 * UTF-8. A page is taken at its word, as in a browser, where its author would have seen the mistake.
 */
export const mayBeMislabelled = (stated: string, format: Format): boolean =>
  format === 'xml' && /^(?:windows-|iso-8859-|koi8-|ibm866)/.test(stated);

/** The input as text without its BOM. */
export function textIn(input: Uint8Array | string, encoding: string): string {
  if (typeof input !== 'string') return legacyHookDecode(input, encoding);
  return input.startsWith('\ufeff') ? input.slice(1) : input;
}

/** An encoding as WHATWG spells it. */
export const properName = memoize((encoding) => labelToName(encoding) ?? encoding);

export function decode(
  input: Uint8Array | string,
  format: Format,
  contentType?: string,
): { text: string; encoding: string } {
  const encoding = encodingOf(input, format, contentType);
  return { text: textIn(input, encoding), encoding: properName(encoding) };
}

/** A Content-Type without its parameters, in lower case. Empty when there is none. */
export const mediaTypeOf = (contentType: string | undefined): string => mediaTypeIn(contentType ?? '');

const mediaTypeIn = memoize((contentType) =>
  contentType
    .replace(/[;,].*/s, '')
    .trim()
    .toLowerCase(),
);

/** How to look for the encoding of a response. One without a type is taken for HTML. */
export function formatOf(contentType: string | undefined): Format {
  const type = mediaTypeOf(contentType);
  if (type === '' || type.includes('html')) return 'html';
  return /[/+]xml$/.test(type) ? 'xml' : 'text';
}
